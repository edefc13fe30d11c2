"""Turn the LP's fractional solution into a plan: fix its firmest patterns, solve again, repeat."""

from collections.abc import Generator
from copy import deepcopy

import numpy as np

from scheduler.search.plain.knapsack import END, Knapsack
from scheduler.search.plain.problem import UNPLACED, Ints, PlainProblem, Verdict
from scheduler.search.plain.relaxation import settle
from scheduler.search.plain.rules import longest_first
from scheduler.search.plain.simplex import TOLERANCE, Basis, lower_demand

_NANOSECONDS_PER_JOB = 2000
_NANOSECONDS_PER_ROUND = 60_000


def dive(
    problem: PlainProblem, sack: Knapsack, basis: Basis, capacity: int, rng: np.random.Generator
) -> Generator[int, None, Ints]:
    """Fill printers to `capacity` while the LP lets the rest fit, then finish by LPT."""
    sack, basis = sack._replace(demand=sack.demand.copy()), deepcopy(basis)
    ends = np.cumsum(sack.demand)
    plan = np.full(len(problem.sizes), UNPLACED, np.int64)
    filled = 0
    while filled < problem.printers and sack.demand.any():
        left = problem.printers - filled
        verdict = yield from settle(sack, basis, left, capacity)
        patterns = _firmest_patterns(basis, rng)[:left]
        if verdict == Verdict.REFUTED or not patterns:
            break
        before = sack.demand.copy()
        for pattern in patterns:
            jobs = _take(pattern, sack.demand, ends)
            plan[jobs] = filled
            filled += 1
            yield _NANOSECONDS_PER_JOB * (1 + len(jobs))
        lower_demand(basis, before - sack.demand)
        yield _NANOSECONDS_PER_ROUND
    return longest_first(problem, plan)


def _take(pattern: list[int], demand: Ints, ends: Ints) -> list[int]:
    """Take a job out of `demand` for each place. Where a kind has run out, a shorter one serves."""
    jobs = []
    for kind in pattern[: pattern.index(END)]:
        while kind < len(demand) and not demand[kind]:
            kind += 1
        if kind < len(demand):
            jobs.append(ends[kind] - demand[kind])
            demand[kind] -= 1
    return jobs


def _firmest_patterns(basis: Basis, rng: np.random.Generator) -> list[list[int]]:
    """Every whole pattern of the solution, or else one of the nearest to whole."""
    used = np.flatnonzero((basis.patterns[:, 0] != END) & (basis.amounts > TOLERANCE))
    amounts = basis.amounts[used]
    rows = np.repeat(used, (amounts + TOLERANCE).astype(np.int64))
    if not len(rows):
        rows = used[np.argsort(amounts * rng.uniform(0.8, 1, len(used)))[-1:]]
    patterns: list[list[int]] = basis.patterns[rows].tolist()
    return patterns
