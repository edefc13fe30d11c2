"""Planning again from an earlier plan, and replaying a plan with other print times."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from benchmarks.shop_weeks import generate
from scheduler import plan
from scheduler.arrays import encode
from scheduler.search.shop.timing import retime
from tests.shop.oracle import HOUR, MONDAY, checked_score, job, random_week, shop_with


def places(result):
    return {result.key(item): (item.printer, item.position) for item in result.prints}


def moved(before, after):
    old, new = places(before), places(after)
    return sum(old[key][0] != new[key][0] for key in old.keys() & new.keys())


def replayed(original, seconds):
    copies = [(item.line, item.copy) for item in original.prints]
    encoding = encode(original.orders, original.shop, original.clock, copies)
    return retime(encoding.problem, encoding.queues_of(original), seconds)


def test_done_prints_are_left_out():
    result = plan([job(1, quantity=3, id=7)], shop_with(), start=MONDAY, done={(7, 2), (9, 1)})
    assert [item.copy for item in result.prints] == [1, 3]


@pytest.mark.parametrize("hours", [None, "09:00-17:00"])
def test_keeping_close_does_not_reshuffle_for_ready_times_alone(hours):
    orders, shop = [job(3), job(3), job(2), job(2), job(1), job(1)], shop_with(2, hours)
    longest_first = plan(orders, shop, start=MONDAY, engine="first-come")
    settings = {"start": MONDAY, "previous": longest_first}
    assert places(plan(orders, shop, keep_close=True, **settings)) == places(longest_first)
    assert plan(orders, shop, **settings).score.total_ready < longest_first.score.total_ready


def test_a_rush_order_goes_first_and_moves_nothing_else():
    orders, shop = [job(2, id=line) for line in range(7)], shop_with(2)
    earlier = plan(orders, shop, start=MONDAY)
    rush = job(2, id=99, priority="rush", due=MONDAY + timedelta(hours=2))
    result = plan([rush, *orders], shop, start=MONDAY, previous=earlier, keep_close=True)
    assert (result.late_prints, result.makespan, moved(earlier, result)) == (0, 8 * HOUR, 0)


def test_only_the_prints_of_a_jammed_printer_move():
    orders, shop = [job(1, quantity=12, id=1)], shop_with(4)
    earlier = plan(orders, shop, start=MONDAY)
    jammed = replace(shop.printers[0], out_of_service=True)
    shop = replace(shop, printers=(jammed, *shop.printers[1:]))
    later = MONDAY + timedelta(hours=1)
    result = plan(orders, shop, start=later, previous=earlier, keep_close=True)
    assert (result.makespan, moved(earlier, result)) == (4 * HOUR, 3)


def test_keeping_close_moves_far_fewer_prints_than_planning_afresh():
    _, orders, shop, start = generate("hours", 10, 80)
    earlier = plan(orders, shop, start=start, max_steps=200_000)
    settings = {"start": start, "previous": earlier, "max_steps": 200_000}
    close = plan([*orders, job(3)], shop, keep_close=True, **settings)
    free = plan([*orders, job(3)], shop, **settings)
    assert close.makespan <= 1.02 * free.makespan
    assert moved(earlier, close) < moved(earlier, free) / 2


def test_a_rule_that_is_worse_than_the_earlier_plan_leaves_it_in_place():
    orders, shop = [job(16), job(5)], shop_with()
    earlier = plan(orders, shop, start=MONDAY)
    result = plan(orders, shop, start=MONDAY, engine="first-come", previous=earlier)
    assert result.prints == earlier.prints
    assert "earlier plan stays" in result.notes[0]


@pytest.mark.parametrize("seed", range(300, 315))
def test_a_replay_is_no_later_with_the_planned_times_and_valid_with_any(seed):
    orders, shop, start = random_week(seed, most_prints=30, most_printers=6)
    orders = [replace(order, quantity=1) for order in orders]
    original = plan(orders, replace(shop, safety_margin_percent=0), start=start, max_steps=2000)
    seconds = np.array([item.end - item.start for item in original.prints])
    assert (replayed(original, seconds).end <= [item.end for item in original.prints]).all()

    seconds = np.ceil(seconds * np.random.default_rng(seed).uniform(0.5, 2, len(seconds)))
    timed, prints = replayed(original, seconds), []
    for at, item in enumerate(original.prints):
        orders[item.line] = replace(orders[item.line], seconds=int(seconds[at]))
        setup, end, ready = (
            int(times[at]) for times in (timed.setup_start, timed.end, timed.ready)
        )
        begun = setup + item.start - item.setup_start
        prints.append(item._replace(setup_start=setup, start=begun, end=end, ready=ready))
    score = checked_score(replace(original, orders=tuple(orders), prints=tuple(prints)))
    assert score[:2] == timed.goals[:2]


def test_an_overrun_past_closing_holds_up_no_other_printer():
    orders = [job(7, printer="P01"), job(1, printer="P01"), job(7.5, printer="P02", quantity=2)]
    shop = shop_with(2, changeover_minutes=5, staff=1)
    original = plan(orders, shop, start=MONDAY, engine="first-come")
    timed = replayed(original, np.array([9, 1, 7.5, 7.5]) * HOUR)
    assert timed.setup_start[1] == 24 * HOUR
    assert timed.setup_start[3] == original.prints[3].setup_start
