"""No bound exceeds the optimum, and each is as strong as it should be."""

import itertools
import random

import numpy as np
import pytest

from scheduler.search.plain import knapsack, relaxation
from scheduler.search.plain.bounds import lower_bound
from scheduler.search.plain.branch import MOST_JOBS, Brancher
from scheduler.search.plain.dive import dive
from scheduler.search.plain.incumbent import Incumbent
from scheduler.search.plain.instances import generate
from scheduler.search.plain.problem import Verdict
from scheduler.search.plain.rules import longest_first
from tests.search.plain_cases import problem_of, small_cases


def finish(task):
    try:
        while True:
            next(task)
    except StopIteration as end:
        return end.value


def relax(problem, best):
    """Raise the weakest bound by the LP alone, with room to overshoot up to `best`."""
    incumbent = Incumbent(problem, None, best, int(problem.sizes[0]))
    sack = relaxation.knapsack_of(relaxation.long_jobs(problem.sizes, best), best)
    basis = finish(relaxation.raise_bound(incumbent, sack))
    return incumbent.bound, sack, basis


def branch_to_optimum(problem):
    brancher, best = Brancher(problem), problem.makespan(longest_first(problem))
    while (verdict := brancher.search(best - 1, 1000)) != Verdict.REFUTED:
        if verdict == Verdict.FITS:
            assert problem.makespan(brancher.plan()) < best
            best = problem.makespan(brancher.plan())
    return best


@pytest.mark.parametrize(
    ("durations", "printers", "bound"),
    [
        pytest.param([9, 1, 1], 2, 9, id="longest job"),
        pytest.param([3, 2, 2, 2, 1, 1], 2, 6, id="work per printer"),
        pytest.param([30, 20, 20, 20, 10, 10], 2, 60, id="common divisor"),
        pytest.param([10, 10, 9, 9, 9, 1], 2, 27, id="three of five share a printer"),
        pytest.param([], 2, 0, id="no jobs"),
    ],
)
def test_the_counting_bound(durations, printers, bound):
    assert lower_bound(durations, printers) == bound


def test_the_counting_bound_never_exceeds_the_optimum():
    for durations, printers, optimum in small_cases():
        assert lower_bound(durations, printers) <= optimum


def test_branch_and_bound_finds_and_proves_the_optimum():
    for durations, printers, optimum in small_cases():
        assert branch_to_optimum(problem_of(durations, printers)) == optimum


def test_branch_and_bound_handles_its_largest_instance():
    durations = generate("planted", MOST_JOBS, 25)
    assert branch_to_optimum(problem_of(durations, 25)) == sum(durations) // 25


def test_the_lp_never_refutes_the_optimum_and_nearly_always_one_less():
    refuted = 0
    for durations, printers, optimum in small_cases():
        problem = problem_of(durations, printers)
        sack = relaxation.knapsack_of(problem.sizes, optimum)
        for capacity in {optimum, max(optimum - 1, max(durations))}:
            basis = relaxation.first_basis(sack, capacity)
            if finish(relaxation.settle(sack, basis, printers, capacity)) == Verdict.REFUTED:
                assert capacity < optimum
                refuted += 1
        refuted += optimum == max(durations)
    assert refuted > 0.98 * len(small_cases())


@pytest.mark.parametrize("coarse", [False, True])
def test_the_lp_and_branch_and_bound_agree_on_larger_instances(coarse, monkeypatch):
    if coarse:
        monkeypatch.setattr(relaxation, "MOST_KINDS", 8)
        monkeypatch.setattr(knapsack, "_TABLE_WORK", 1)
        monkeypatch.setattr(knapsack, "_NODES_PER_PRICING", 40)
    for family, seed in itertools.product(["paper", "narrow", "long-prints"], range(15)):
        problem = problem_of(generate(family, 22, 8, seed), 8)
        optimum = branch_to_optimum(problem)
        bound, _, _ = relax(problem, 2 * optimum)
        assert (0.8 if coarse else 0.99) * optimum <= bound <= optimum


@pytest.mark.parametrize("most", [30, 10**12])
def test_pricing_finds_the_dearest_set_that_fits(most):
    rng = random.Random(most)
    for _ in range(300):
        sizes = np.array(sorted(rng.sample(range(1, most), 5), reverse=True))
        demand = np.array(rng.choices([1, 1, 2, 3], k=5))
        capacity = rng.randint(most, 3 * most)
        sack = knapsack.new_knapsack(sizes, demand, capacity)
        knapsack.set_prices(sack, np.array([rng.random() for _ in sizes]), capacity)
        sets = np.array(list(itertools.product(*(range(copies + 1) for copies in demand))))
        dearest = (sets[sets @ sizes <= capacity] @ sack.prices).max()
        assert knapsack.price(sack, capacity, 0)[0] == dearest


def test_a_dive_turns_the_lp_into_an_optimal_plan():
    problem = problem_of(generate("normal", 90, 40), 40)
    bound, sack, basis = relax(problem, problem.makespan(longest_first(problem)))
    plan = finish(dive(problem, sack, basis, bound, np.random.default_rng(0)))
    assert problem.makespan(plan) == bound < problem.makespan(longest_first(problem))
