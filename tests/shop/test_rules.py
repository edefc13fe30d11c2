"""One rule at a time, on shops small enough to work out on paper."""

from datetime import UTC, date, datetime

import pytest

from scheduler import Printer, plan
from tests.shop.oracle import EVERY_DAY, HOUR, MONDAY, checked_score, job, shop_with


def setups(result):
    return sorted(result.clock.local(item.setup_start) for item in result.prints)


def test_the_short_print_goes_first_so_that_the_long_one_takes_the_night():
    orders, shop = [job(16, "long"), job(5, "short")], shop_with(hours="08:30-16:30")
    start = MONDAY.replace(hour=8, minute=30)
    result = plan(orders, shop, start=start)
    assert [item.line for item in result.prints] == [1, 0]
    assert (result.makespan, result.lower_bound, result.optimal) == (21 * HOUR, 21 * HOUR, True)
    assert plan(orders, shop, start=start, engine="first-come").makespan == 29 * HOUR


def test_a_setup_may_straddle_midnight_in_a_night_shift():
    shop = shop_with(hours="22:00-06:00", changeover_minutes=30)
    result = plan([job(7, quantity=2)], shop, start=datetime(2027, 3, 1, 23, 45))
    assert setups(result) == [datetime(2027, 3, 1, 23, 45), datetime(2027, 3, 2, 22)]


@pytest.mark.parametrize(
    ("saturday", "hours_to_sunday"),
    [(datetime(2027, 3, 27, 9), 23), (datetime(2027, 10, 30, 9), 25)],
)
def test_opening_follows_the_wall_clock_across_a_clock_change(saturday, hours_to_sunday):
    shop = shop_with(days=EVERY_DAY, timezone="Europe/Berlin")
    result = plan([job(10, quantity=2)], shop, start=saturday)
    assert [item.setup_start for item in result.prints] == [0, hours_to_sunday * HOUR]
    assert checked_score(result) == result.score


def test_a_start_outside_hours_waits_past_the_weekend_and_a_closed_day():
    shop = shop_with(closed=[date(2027, 3, 8)])
    result = plan([job(1)], shop, start=datetime(2027, 3, 5, 17, 1))
    assert setups(result) == [datetime(2027, 3, 9, 9)]
    assert result.optimal


def test_the_start_is_given_in_the_shops_zone():
    shop = shop_with(timezone="Asia/Tokyo")
    result = plan([job(1)], shop, start=datetime(2027, 3, 1, 1, tzinfo=UTC))
    assert result.start.isoformat() == "2027-03-01T10:00:00+09:00"


def test_a_setup_that_would_pass_closing_waits_for_the_morning():
    shop = shop_with(changeover_minutes=10)
    assert setups(plan([job(1)], shop, start=MONDAY.replace(hour=16, minute=50)))[0].day == 1
    assert setups(plan([job(1)], shop, start=MONDAY.replace(hour=16, minute=51)))[0].day == 2


def test_spelling_is_no_material_change_and_no_material_keeps_the_loaded_one():
    shop = shop_with([Printer("P", material="PLA Black")], material_change_minutes=30)
    orders = [job(1, material="pla black"), job(1), job(1, material="PETG")]
    result = plan(orders, shop, start=MONDAY, engine="first-come")
    assert [item.changes_material for item in result.prints] == [False, False, True]
    assert result.makespan == 3.5 * HOUR


def test_like_materials_are_run_together():
    orders = [job(1, material=name) for name in ("PLA", "TPU") * 8]
    result = plan(orders, shop_with(2, material_change_minutes=1), start=MONDAY, max_steps=50_000)
    assert result.score.material_changes == 0


def test_one_person_sets_up_one_printer_at_a_time_longest_first():
    shop = shop_with(3, changeover_minutes=30, staff=1)
    result = plan([job(1), job(3), job(2)], shop, start=MONDAY)
    assert sorted(item.setup_start for item in result.prints)[:2] == [0, HOUR / 2]
    assert (result.makespan, result.optimal) == (3.5 * HOUR, True)


def test_lateness_comes_before_the_finish_and_rush_before_normal():
    noon = MONDAY.replace(hour=12)
    orders = [job(3, due=noon), job(3, due=noon, priority="rush"), job(20, due=date(2027, 3, 9))]
    result = plan(orders, shop_with(), start=MONDAY)
    assert [item.line for item in result.prints] == [1, 0, 2]
    assert result.score.weighted_lateness == 3 * HOUR


def test_tags_pins_and_printers_out_of_service_are_obeyed():
    printers = [
        Printer("Off", out_of_service=True),
        Printer("Big", tags=["large"]),
        Printer("Mini"),
    ]
    orders = [job(1, needs="large", quantity=2), job(1, printer="big"), job(1)]
    result = plan(orders, shop_with(printers), start=MONDAY)
    assert {(item.line, item.printer) for item in result.prints} == {
        (0, "Big"),
        (1, "Big"),
        (2, "Mini"),
    }


def test_a_busy_printer_and_a_not_before_date_delay_the_setup():
    shop = shop_with([Printer("P", busy_until=MONDAY.replace(hour=11))])
    result = plan([job(1, not_before=date(2027, 3, 3)), job(1)], shop, start=MONDAY)
    assert setups(result) == [MONDAY.replace(hour=11), datetime(2027, 3, 3, 9)]


def test_a_printer_that_is_busy_for_weeks_does_not_count_as_the_finish():
    shop = shop_with([Printer("Idle"), Printer("Busy", busy_until=datetime(2027, 4, 1))])
    assert plan([job(1, quantity=3)], shop, start=MONDAY).makespan == 3 * HOUR


def test_the_safety_margin_keeps_a_tight_print_from_risking_the_night():
    orders = [job(7.9), job(12)]
    assert plan(orders, shop_with(), start=MONDAY).prints[0].line == 0
    careful = plan(orders, shop_with(safety_margin_percent=5), start=MONDAY)
    assert careful.prints[0].end == 12.6 * HOUR
