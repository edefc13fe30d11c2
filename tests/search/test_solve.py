"""What every plain engine promises."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.core import event

from scheduler import InputError, solve
from scheduler.search.engines import ENGINES
from scheduler.search.plain import auto
from scheduler.search.plain.instances import generate
from scheduler.search.plain.problem import Solution
from scheduler.search.solve import warm_up
from tests.search.plain_cases import Scripted, makespan_of

every_engine = pytest.mark.parametrize("engine", ENGINES)
both_annealers = pytest.mark.parametrize("engine", ["auto", "paper"])

# No plan meets the bound, and the prover cannot tell, so the search runs until it is stopped.
OPEN = {"durations": generate("long-prints", 90, 30), "printers": 30, "p": 1}


@every_engine
@given(st.lists(st.integers(1, 10**6), max_size=40), st.integers(1, 12), st.integers())
def test_every_job_is_on_one_printer_and_the_figures_are_true(engine, durations, printers, seed):
    result = solve(durations, printers, engine=engine, seed=seed, max_steps=2000)
    assert set(result.assignment) <= set(range(printers))
    assert result.makespan == makespan_of(durations, result.assignment) >= result.lower_bound
    assert result.optimal == (result.makespan == result.lower_bound)


@every_engine
@pytest.mark.parametrize(
    ("durations", "printers", "makespan"),
    [([], 3, 0), ([7], 1, 7), ([7], 4, 7), ([4, 5, 6], 1, 15), ([4, 5, 6], 10**15, 6)],
)
def test_degenerate_shops_are_solved(engine, durations, printers, makespan):
    result = solve(durations, printers, engine=engine, max_steps=1000)
    assert (result.makespan, result.optimal) == (makespan, True)


@pytest.mark.parametrize(
    "durations", [(3, 3, 2), np.array([3, 3, 2], np.uint8), iter([3, 3, 2]), [np.int32(3), 3, 2]]
)
def test_durations_may_be_any_collection_of_integers(durations):
    assert solve(durations, 2).makespan == 5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"durations": [3, 0]}, "index 1 must be 1 or more"),
        ({"durations": [3, 1.5]}, "index 1 must be a whole number"),
        ({"durations": [True]}, "whole number"),
        ({"durations": [[1, 2]]}, "whole number"),
        ({"durations": "12"}, "list"),
        ({"durations": None}, "list"),
        ({"durations": [10**30]}, "at most"),
        ({"durations": [2**63, -1]}, "at most"),
        ({"durations": [2**60] * 16}, "larger unit"),
        ({"printers": 0}, "printers must be 1 or more"),
        ({"printers": 2.5}, "whole number"),
        ({"engine": "magic"}, "first-come"),
        ({"compare": "some"}, "'pair' or 'all'"),
        ({"time_limit": -1}, "0 or more"),
        ({"time_limit": math.nan}, "must be a number"),
        ({"temperature": -1}, "temperature"),
        ({"decay": 1.5}, "decay"),
        ({"a": "1"}, "must be a number"),
        ({"p": 0.9}, "1 or more"),
        ({"r": 2}, "from 0 to 1"),
        ({"max_steps": -1}, "0 or more"),
        ({"initial": [0]}, "1 entries for 2 jobs"),
        ({"initial": [0, 2]}, "at most 1"),
        ({"initial": [0, -2]}, "-1 or more"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(**{"durations": [3, 4], "printers": 2, **arguments})


@pytest.mark.parametrize("solution", [Solution(np.array([0, 2]), 4), Solution(np.array([0, 1]), 5)])
def test_a_wrong_solution_from_a_search_is_not_passed_on(monkeypatch, solution):
    monkeypatch.setattr(auto, "search_and_prove", lambda *args, **kwargs: solution)
    with pytest.raises(RuntimeError, match="bug"):
        solve([3, 4], 2)


@every_engine
def test_progress_has_a_first_and_a_final_point(engine):
    control = Scripted()
    result = solve(**OPEN, engine=engine, max_steps=5000, control=control)
    first, *_, last = control.history()
    assert (first.steps, last.fraction) == (0, 1)
    assert (last.best, last.lower_bound) == (result.makespan, result.lower_bound)


@both_annealers
def test_a_seed_and_a_step_budget_fix_the_plan_whatever_the_chunks(engine, monkeypatch):
    def plan(seed):
        return solve(**OPEN, engine=engine, seed=seed, max_steps=300_000).assignment

    usual = plan(5)
    assert plan(6) != usual
    monkeypatch.setattr("scheduler.search.pacer.CHUNK_SECONDS", 1e-4)
    assert plan(5) == usual


@both_annealers
def test_stop_ends_an_endless_run_and_keeps_the_best_plan(engine):
    control = Scripted(lambda control, progress: progress.steps > 50_000 and control.stop())
    result = solve(**OPEN, engine=engine, time_limit=math.inf, control=control)
    assert sum(point.steps > 50_000 for point in control.points) == 2
    assert result.makespan <= min(point.best for point in control.points) < control.points[0].best


@both_annealers
def test_no_time_gives_the_starting_plan(engine):
    assert solve(**OPEN, engine=engine, time_limit=0).steps == 0


@both_annealers
def test_sliders_act_on_the_run_in_progress(engine):
    def hold_hot(control, progress):
        if len(control.points) == 3:
            control.tune("decay", 1.0)
            control.tune("temperature", 1e6)
        if len(control.points) == 7:
            control.stop()

    control = Scripted(hold_hot)
    solve(**OPEN, engine=engine, time_limit=math.inf, control=control)
    before, after = control.points[2], control.points[6]
    assert before.temperature <= 10
    assert after.temperature == 1e6
    assert after.current > 1.05 * before.current


@both_annealers
def test_watch_pace_spreads_the_first_thousand_steps_over_half_a_minute(engine):
    control = Scripted(watch=True)
    solve(**OPEN, engine=engine, max_steps=1000, control=control)
    assert 25 < control.paused < 45
    assert len({point.current for point in control.points}) > 5


@both_annealers
def test_a_warm_start_is_completed_and_never_made_worse(engine):
    good = solve(**OPEN, max_steps=50_000)
    again = solve(**OPEN, engine=engine, initial=good.assignment, temperature=1e6, max_steps=500)
    assert again.assignment == good.assignment
    partial = solve([5, 5, 4, 1], 3, engine=engine, initial=[2, -1, 0, -1], max_steps=0)
    assert partial.assignment == (2, 1, 0, 0)


def test_a_warm_start_keeps_its_printer_numbers_in_a_large_shop():
    assert solve([4, 5], 1000, initial=[999, 17]).assignment == (999, 17)


def test_nothing_is_compiled_after_warming_up():
    warm_up()
    with event.install_recorder("numba:compiler_lock") as compiler:
        for engine in ENGINES:
            solve(generate("long-prints", 50, 18), 18, engine=engine, a=2, max_steps=300_000)
    assert not compiler.buffer
