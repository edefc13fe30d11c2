"""Each rule gives what its textbook statement gives."""

import pytest

from scheduler import InputError, solve
from scheduler.search.plain.instances import FAMILIES, generate

CASES = [
    (generate(family, jobs, printers), printers)
    for family in FAMILIES
    for jobs, printers in [(7, 3), (40, 17), (150, 9)]
]


def list_schedule(durations, printers):
    loads, assignment = [0] * printers, []
    for duration in durations:
        assignment.append(loads.index(min(loads)))
        loads[assignment[-1]] += duration
    return tuple(assignment), max(loads)


def first_fit_decreasing(durations, capacity):
    loads = []
    for duration in sorted(durations, reverse=True):
        fitting = [place for place, load in enumerate(loads) if load + duration <= capacity]
        if fitting:
            loads[fitting[0]] += duration
        else:
            loads.append(duration)
    return loads


def test_first_come_gives_each_job_to_the_printer_that_is_free_first():
    for durations, printers in CASES:
        expected, _ = list_schedule(durations, printers)
        assert solve(durations, printers, engine="first-come").assignment == expected


def test_lpt_is_list_scheduling_with_the_longest_first():
    for durations, printers in CASES:
        _, expected = list_schedule(sorted(durations, reverse=True), printers)
        assert solve(durations, printers, engine="lpt").makespan == expected


def test_multifit_is_first_fit_decreasing_where_one_less_does_not_fit():
    for durations, printers in CASES:
        makespan = solve(durations, printers, engine="multifit").makespan
        assert len(first_fit_decreasing(durations, makespan)) <= printers
        tighter = first_fit_decreasing(durations, makespan - 1)
        assert len(tighter) > printers or makespan == max(durations)


@pytest.mark.parametrize("family", FAMILIES)
def test_generated_instances_depend_only_on_their_arguments(family):
    durations = generate(family, 50, 7, seed=1)
    assert durations == generate(family, 50, 7, seed=1) != generate(family, 50, 7, seed=2)
    assert len(durations) == 50
    assert min(durations) >= 1


def test_an_unknown_family_is_refused():
    with pytest.raises(InputError, match="planted"):
        generate("magic", 5, 2)
