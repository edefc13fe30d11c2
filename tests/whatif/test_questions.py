from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np
import pytest

from scheduler.floor.situation import situation
from scheduler.model import Printer
from scheduler.sample import shop_sample
from scheduler.search.control import Control
from scheduler.whatif.improvements import improvements
from scheduler.whatif.printers import printer_curve
from scheduler.whatif.promise import promise
from scheduler.whatif.replay import Replay
from scheduler.whatif.robustness import Mishaps, robustness
from scheduler.whatif.study import Study
from tests.builders import HOUR, MONDAY, OFFICE, after, order, placed, shop


def study(orders, in_shop, floor_plan=None, effort=0.1):
    return Study(situation(orders, in_shop, [], MONDAY), floor_plan, Control(), effort)


def final(answers):
    return list(answers)[-1][0]


def wall(hours):
    return after(hours).replace(tzinfo=None)


def test_the_fewest_printers_for_a_date_and_the_point_past_which_more_do_not_help():
    curve = final(printer_curve(study([order("A", 2, quantity=40)], shop(3)), wall(6)))
    assert (curve.owned, curve.enough, curve.plateau) == (3, 14, 40)
    assert {3, 4} <= {point.printers for point in curve.points}


def test_an_impossible_date_has_no_count_and_needed_printers_are_never_dropped():
    printers = (Printer("A"), Printer("B", tags="large"), Printer("C"))
    orders = [order("1", 5, needs="large"), order("2", printer="C")]
    curve = final(printer_curve(study(orders, replace(shop(), printers=printers)), wall(4)))
    assert (curve.points[0].printers, curve.enough) == (2, None)


def test_more_printers_never_show_a_worse_plan():
    points = final(printer_curve(study(*shop_sample(MONDAY), effort=0.03), None)).points
    assert points[0].late_orders > points[-1].late_orders
    for fewer, more in pairwise(points):
        assert more.seconds <= fewer.seconds
        assert more.late_orders <= fewer.late_orders


def test_a_promise_harms_no_one_and_a_rush_names_who_slips():
    orders = [order("Tight", 4, due=after(4)), order("Loose", 4, due=after(20))]
    found = final(promise(study(orders, shop(1)), [order("New", 2)]))
    assert (found.safe.ready, found.safe.orders[0].due) == (wall(6), wall(6))
    assert (found.rush.ready, found.rush.orders[0].priority) == (wall(2), "rush")
    assert found.rush.slips == (("Tight", wall(4), wall(4), wall(6)),)


def test_an_order_that_is_already_late_is_made_no_later():
    found = final(promise(study([order("Late", 4, due=after(1))], shop(1)), [order("New", 1)]))
    assert found.safe.ready == wall(5)


def test_an_empty_shop_can_promise_at_once():
    assert final(promise(study([], shop(1)), [order("New", 3)])).safe.ready == wall(3)


def test_each_change_is_measured_against_today():
    orders = [order("A", 8.5, quantity=2, due=after(30))]
    found = final(improvements(study(orders, shop(1, calendar=OFFICE))))
    assert [(o.hours_saved, o.late_orders_saved) for o in found.options] == [
        (24, 1),
        (None, None),
        (15.5, 1),
        (0, 0),
    ]


def test_a_failure_after_closing_waits_for_staff_and_takes_another_set_up():
    plan = placed([order("A", 12)], shop(1, calendar=OFFICE, changeover_minutes=60), (0, 1, 0, 0))
    end, ready = Replay(plan).run(np.array([12.0 * HOUR]), np.array([0]), np.array([9.0 * HOUR]))
    assert (end[0], ready[0]) == (37 * HOUR, 48 * HOUR)


def test_with_no_mishaps_the_replay_is_the_plan():
    calm = Mishaps(median=1, ninetieth=1, failure_rate=0, replays=3)
    forecast = final(robustness(study(*shop_sample(MONDAY), effort=0.03), calm))[0]
    assert forecast.planned == forecast.likely == forecast.ninety


def test_overruns_follow_the_given_median_and_90th_percentile():
    orders = [order("A", 100, due=after(130))]
    forecast = final(robustness(study(orders, shop(1)), Mishaps(failure_rate=0, replays=1000)))[0]
    hours = [(at - wall(0)).total_seconds() / HOUR for at in (forecast.likely, forecast.ninety)]
    assert hours == pytest.approx([103, 130], rel=0.03)
    assert forecast.risks[0].chance_late == pytest.approx(0.1, abs=0.03)


def test_stop_keeps_the_answer_so_far():
    asked = study([order("A", quantity=30)], shop(2))
    answers = printer_curve(asked, datetime(2027, 3, 2))
    first, _ = next(answers)
    asked.control.stop()
    assert (len(first.points), list(answers)) == (1, [])
