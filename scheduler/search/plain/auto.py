"""The default engine: the paper's annealer, started from the best rule."""

from scheduler.search.pacer import Pacer
from scheduler.search.plain.bounds import counting_bound
from scheduler.search.plain.paper import anneal_as_published
from scheduler.search.plain.problem import Answer, Ints, Problem
from scheduler.search.plain.rules import longest_first, multifit


def search_and_prove(problem: Problem, start: Ints | None, pacer: Pacer, *, seed: int) -> Answer:
    plans = [longest_first(problem), multifit(problem)]
    best = min(plans if start is None else [start, *plans], key=problem.makespan)
    target = counting_bound(problem)
    return anneal_as_published(
        problem, best, pacer, seed=seed, target=target, r=0.5, compare_all=False
    )


def compile_kernels() -> None:
    """The rules and the paper's annealer are compiled by their own engines."""
