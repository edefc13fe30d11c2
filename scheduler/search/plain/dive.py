"""Turn the LP's fractional solution into a plan: fix its firmest patterns, solve again, repeat."""

from collections.abc import Generator

import numpy as np

from scheduler.search.plain.knapsack import END, Knapsack
from scheduler.search.plain.problem import UNPLACED, Ints, Problem, Verdict
from scheduler.search.plain.relaxation import settle
from scheduler.search.plain.rules import longest_first
from scheduler.search.plain.simplex import TOLERANCE, Basis, lower_demand


def dive(
    problem: Problem, sack: Knapsack, basis: Basis, capacity: int, rng: np.random.Generator
) -> Generator[int, None, Ints]:
    """Fill printers to `capacity` while the LP lets the rest fit, then finish by LPT."""
    sack, basis = sack._replace(demand=sack.demand.copy()), basis.copy()
    ends = np.cumsum(sack.demand)
    plan = np.full(len(problem.sizes), UNPLACED, np.int64)
    filled = 0
    while filled < problem.printers and sack.demand.any():
        left = problem.printers - filled
        verdict = yield from settle(sack, basis, left, capacity)
        patterns = _firmest_patterns(basis, rng)[:left]
        if verdict == Verdict.REFUTED or not patterns:
            break
        taken = []
        for pattern in patterns:
            for kind in pattern[: pattern.index(END)]:
                # A place for a kind that has run out goes to the next shorter one.
                while kind < len(ends) and not sack.demand[kind]:
                    kind += 1
                if kind < len(ends):
                    plan[ends[kind] - sack.demand[kind]] = filled
                    sack.demand[kind] -= 1
                    taken.append(kind)
            filled += 1
        lower_demand(basis, np.array(taken, np.int64))
    return longest_first(problem, plan)


def _firmest_patterns(basis: Basis, rng: np.random.Generator) -> list[list[int]]:
    """Every whole pattern of the solution, or else one of the nearest to whole."""
    used = np.flatnonzero((basis.patterns[:, 0] != END) & (basis.amounts > TOLERANCE))
    amounts = basis.amounts[used]
    rows = np.repeat(used, (amounts + TOLERANCE).astype(np.int64))
    if not len(rows):
        rows = used[np.argsort(amounts * rng.uniform(0.8, 1, len(used)))[-1:]]
    patterns: list[list[int]] = basis.patterns[rows].tolist()
    return patterns
