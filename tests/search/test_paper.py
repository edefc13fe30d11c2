"""The paper's annealer does what Algorithms 1 and 2 say."""

import math
from collections import Counter

import numpy as np
import pytest

from scheduler import solve
from scheduler.search.plain.instances import generate
from scheduler.search.plain.layout import new_layout
from scheduler.search.plain.paper import Settings, Walk, take_steps
from scheduler.search.rng import random_state
from tests.search.plain_cases import Scripted, problem_of, small_cases


def walk(problem, start, steps, *, temperature=10.0, decay=1.0, a=1.0, r=0.5, seed=0):
    layout, makespan = new_layout(problem, start), problem.makespan(start)
    settings = Settings(decay, a, r, compare_all=False, goal=0)
    begun = Walk(temperature, makespan, makespan)
    ended = Walk(*take_steps(layout, start.copy(), random_state(seed), settings, begun, steps))
    return layout, ended


@pytest.fixture
def shop():
    return problem_of(generate("paper", 200, 10), 10), np.arange(200) % 10


@pytest.mark.parametrize(("temperature", "a"), [(10.0, 1.0), (1.0, 1.0), (2.0, 5.0), (0.0, 1.0)])
def test_worse_neighbours_are_accepted_with_probability_exp_minus_a_over_t(shop, temperature, a):
    _, ended = walk(*shop, 400_000, temperature=temperature, a=a)
    expected = math.exp(-a / temperature) if temperature else 0
    assert ended.worse > 100_000
    assert ended.worse_taken / ended.worse == pytest.approx(expected, abs=0.005)


def test_temperature_decays_every_step(shop):
    _, ended = walk(*shop, 50, decay=0.9)
    assert ended.temperature == pytest.approx(10 * 0.9**50)


def test_a_share_r_of_steps_are_moves_and_every_job_is_as_likely():
    problem, start = problem_of([1] * 6, 3), np.arange(6) % 3
    changes = [
        np.flatnonzero(
            walk(problem, start, 1, temperature=1e9, r=0.3, seed=seed)[0].printer_of - start
        )
        for seed in range(3000)
    ]
    assert Counter(map(len, changes)) == pytest.approx({1: 900, 2: 2100}, abs=80)
    assert np.bincount(np.concatenate(changes)) == pytest.approx([850] * 6, abs=80)


def test_the_layout_stays_true_while_printers_empty_and_fill():
    problem = problem_of([10_000] * 3 + [1] * 300, 6)
    layout, ended = walk(problem, np.zeros(303, np.int64), 200_000, temperature=0.5)
    for printer, (first, held) in enumerate(zip(layout.first, layout.held, strict=False)):
        jobs = sorted(layout.slots[first : first + held])
        assert jobs == np.flatnonzero(layout.printer_of == printer).tolist()
    assert layout.loads.tolist() == problem.loads(layout.printer_of).tolist()
    assert ended.current == layout.loads.max()


def test_it_stops_at_the_first_plan_within_p_of_the_work_per_printer():
    durations = generate("paper", 500, 100)
    result = solve(durations, 100, engine="paper", max_steps=10**7)
    assert result.target == pytest.approx(1.01 * sum(durations) / 100)
    assert result.target_reached
    assert not solve(durations, 100, engine="paper", max_steps=result.steps - 1).target_reached


def test_judged_on_all_printers_it_misses_a_target_that_pairs_reach():
    durations = generate("paper", 1000, 100)
    reached = {
        compare: solve(
            durations, 100, engine="paper", compare=compare, max_steps=10**6
        ).target_reached
        for compare in ("pair", "all")
    }
    assert reached == {"pair": True, "all": False}


def test_a_target_below_the_optimum_is_reported_as_not_reached():
    result = solve([5, 5, 5], 2, engine="paper", max_steps=1000)
    assert (result.makespan, result.optimal, result.target_reached) == (10, True, False)


def test_the_best_plan_is_returned_and_not_the_last():
    control = Scripted()
    hot = {"temperature": 1e9, "decay": 1.0}
    for setting, value in hot.items():
        control.tune(setting, value)
    result = solve(generate("paper", 60, 9), 9, engine="paper", max_steps=50_000, control=control)
    last_step = control.points[-2]
    assert result.makespan == last_step.best < last_step.current


def test_kept_warm_it_finds_the_optimum_of_small_instances():
    for durations, printers, optimum in small_cases()[:200]:
        warm = {"temperature": 1, "decay": 1, "p": 1, "max_steps": 50_000}
        assert solve(durations, printers, engine="paper", **warm).makespan == optimum
