"""The default engine finds optima and proves them. Budgets are steps, so no test is timed."""

import json
import math
import threading

import numpy as np
import pytest

from scheduler import solve
from scheduler.search.control import Tuning
from scheduler.search.plain import prover
from scheduler.search.plain.incumbent import Incumbent
from scheduler.search.plain.instances import FAMILIES, generate
from scheduler.search.plain.overload import OverloadChain
from scheduler.search.rng import random_state
from tests.search.plain_cases import Scripted, problem_of, small_cases

ABOUT_A_SECOND = 5_000_000


def test_it_proves_the_optimum_of_every_small_instance():
    for durations, printers, optimum in small_cases():
        result = solve(durations, printers, max_steps=ABOUT_A_SECOND)
        assert result.makespan == result.lower_bound == optimum


def test_the_annealer_alone_finds_the_optimum_of_small_instances():
    for durations, printers, optimum in small_cases()[:500]:
        problem, start = problem_of(durations, printers), np.zeros(len(durations), np.int64)
        incumbent = Incumbent(problem, start, sum(durations), optimum)
        OverloadChain(incumbent, start, Tuning(), random_state(0)).run(100_000)
        assert problem.makespan(incumbent.plan) == optimum


def test_it_proves_the_public_optima(samples):
    lines = (samples / "makespan" / "instances.jsonl").read_text().splitlines()
    found = proved = 0
    for case in map(json.loads, lines):
        result = solve(case["durations"], case["printers"], max_steps=ABOUT_A_SECOND)
        assert result.lower_bound <= case["optimum"] <= result.makespan, case["name"]
        found += result.makespan == case["optimum"]
        proved += result.optimal
    assert found >= 297
    assert proved >= 290


@pytest.mark.parametrize(("jobs", "printers"), [(25, 10), (150, 50), (1200, 300)])
def test_it_recovers_a_planted_plan(jobs, printers):
    durations = generate("planted", jobs, printers)
    result = solve(durations, printers, max_steps=ABOUT_A_SECOND)
    assert result.makespan == result.lower_bound == sum(durations) // printers


@pytest.mark.parametrize("family", ["prints", "long-prints"])
@pytest.mark.parametrize(("jobs", "printers"), [(20, 3), (64, 12), (110, 50), (2000, 100)])
def test_print_times_in_seconds_come_within_a_thousandth_of_the_bound(family, jobs, printers):
    result = solve(generate(family, jobs, printers), printers, max_steps=500_000)
    assert result.makespan <= 1.001 * result.lower_bound


def test_short_jobs_count_in_the_bound_when_there_are_few_models():
    durations = [119_382] * 65 + [52_587] * 68 + [41_702] * 53 + [1429] * 54
    assert solve(durations, 30, max_steps=ABOUT_A_SECOND).optimal


def test_it_plans_a_hundred_thousand_prints():
    result = solve(generate("prints", 100_000, 2000), 2000, max_steps=500_000)
    assert result.makespan <= 1.0001 * result.lower_bound


@pytest.mark.parametrize("family", FAMILIES)
def test_even_with_no_time_it_is_no_worse_than_the_rules(family):
    durations = generate(family, 70, 23)
    rules = [solve(durations, 23, engine=rule).makespan for rule in ("lpt", "multifit")]
    assert solve(durations, 23, time_limit=0, initial=[0] * 70).makespan == min(rules)


def test_an_optimal_warm_start_comes_back_unchanged():
    durations = generate("narrow", 30, 11)
    relabelled = tuple(10 - printer for printer in solve(durations, 11).assignment)
    result = solve(durations, 11, initial=relabelled, seed=3)
    assert (result.assignment, result.optimal) == (relabelled, True)


def test_the_bound_rises_to_meet_the_best():
    control = Scripted()
    solve([60 * minutes for minutes in generate("normal", 90, 40)], 40, control=control)
    bounds = [point.lower_bound for point in control.points]
    bests = [point.best for point in control.points]
    assert bounds == sorted(bounds)
    assert bests == sorted(bests, reverse=True)
    assert bounds[0] < bounds[-1] == bests[-1] < bests[0]


def test_at_watch_pace_the_annealer_is_left_to_find_the_optimum_itself():
    durations = generate("wide", 16, 4)
    control = Scripted(watch=True)
    watched = solve(durations, 4, control=control, max_steps=ABOUT_A_SECOND)
    assert control.points[2].best > control.points[2].lower_bound == watched.makespan
    assert watched.steps > 20


def test_stopping_a_watched_run_keeps_the_provers_better_plan():
    control = Scripted(lambda control, progress: progress.steps > 1 and control.stop(), watch=True)
    assert solve(generate("wide", 16, 4), 4, control=control, time_limit=math.inf).optimal


@pytest.mark.parametrize(
    "tuning", [{"temperature": 0}, {"temperature": 1e308}, {"decay": 1e-300}, {"a": 1e-300}]
)
def test_extreme_settings_still_give_a_plan(tuning):
    durations = generate("long-prints", 90, 30)
    result = solve(durations, 30, max_steps=100_000, **tuning)
    assert result.makespan <= solve(durations, 30, engine="multifit").makespan


def test_an_error_in_the_prover_reaches_the_caller_and_leaves_no_thread(monkeypatch):
    def fail_later(incumbent, seed):
        while threading.current_thread() is threading.main_thread():
            yield 100_000
        raise MemoryError

    monkeypatch.setattr(prover, "_relax", fail_later)
    with pytest.raises(MemoryError):
        solve(generate("long-prints", 90, 30), 30, max_steps=ABOUT_A_SECOND)
    assert not [thread for thread in threading.enumerate() if "prover" in thread.name]
