"""Seeded random shops against the independent checker, and small ones against brute force."""

import math
from dataclasses import replace

import pytest

from scheduler import plan
from scheduler.arrays import encode
from scheduler.model import Clock
from scheduler.model.feasibility import unavoidably_late
from scheduler.search.engines import ENGINES
from scheduler.search.shop.bounds import quick_bounds
from scheduler.search.shop.dispatch import FIRST_COME, dispatch
from scheduler.search.shop.exhaustive import enumerate_plans
from scheduler.search.shop.prices import priced_bound
from tests.shop.oracle import checked_score, every_plan, random_week


def problem_of(orders, shop, start):
    copies = [(line, copy) for line, order in enumerate(orders) for copy in range(order.quantity)]
    return encode(orders, shop, Clock(start, shop.timezone), copies).problem


@pytest.mark.parametrize("seed", range(30))
def test_every_engine_obeys_every_rule_and_no_bound_passes_any_plan(seed):
    orders, shop, start = random_week(seed, most_prints=30, most_printers=6)
    plans = {name: plan(orders, shop, start=start, engine=name, max_steps=5000) for name in ENGINES}
    for result in plans.values():
        assert checked_score(result) == result.score
        assert result.lower_bound <= min(other.makespan for other in plans.values())
        assert not result.optimal or all(result.score[:2] <= p.score[:2] for p in plans.values())
    assert plans["auto"].score[:2] <= plans["first-come"].score[:2]


@pytest.mark.parametrize("seed", range(100, 160))
def test_bounds_proofs_and_unavoidable_lateness_agree_with_brute_force(seed):
    orders, shop, start = random_week(seed, most_prints=5, most_printers=3)
    outcomes = list(every_plan(orders, shop, start))
    optimum = min(outcome[:2] for outcome in outcomes)
    soonest = min(finish for _, finish, _ in outcomes)

    result = plan(orders, shop, start=start, max_steps=20_000)
    assert result.optimal
    assert result.score[:2] == optimum
    assert result.lower_bound <= soonest

    problem = problem_of(orders, shop, start)
    first_come = dispatch(problem, FIRST_COME)
    bounds = quick_bounds(problem, first_come.goals.finish)
    assert bounds.lateness <= optimum[0]
    assert bounds.finish <= soonest
    assert priced_bound(problem, 0, first_come.goals.finish, lambda: True) <= soonest
    enumerated, finished = enumerate_plans(problem, first_come)
    assert finished
    assert enumerated.goals[:2] == optimum

    always_late = set.intersection(*(late_lines for *_, late_lines in outcomes))
    assert unavoidably_late(orders, shop, result.clock) <= always_late


@pytest.mark.parametrize("seed", range(200, 220))
def test_a_warm_start_is_never_worse_whatever_changed(seed):
    orders, shop, start = random_week(seed, most_prints=24, most_printers=5)
    earlier = plan(orders, shop, start=start, max_steps=10_000, time_limit=math.inf)
    spare = replace(shop.printers[0], name="Spare")
    larger = replace(shop, printers=(spare, *shop.printers))
    for keep_close in (False, True):
        settings = {"start": start, "previous": earlier, "keep_close": keep_close}
        again = plan(orders[::-1], larger, max_steps=100, **settings)
        assert checked_score(again) <= earlier.score
        smaller = replace(shop, printers=shop.printers[:1])
        fewer = plan(orders[1:] or orders, smaller, max_steps=100, **settings)
        assert checked_score(fewer) == fewer.score
