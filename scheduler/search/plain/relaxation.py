"""The configuration LP of bin packing (Gilmore and Gomory), by column generation.

It refutes a capacity with a certificate in whole numbers: a price for each job, such that all
jobs together cost more than m times the dearest set that fits one printer. Any prices will do
for that argument, so rounding errors in the LP can lose a proof but never make a false one.
"""

from collections.abc import Generator
from copy import deepcopy

import numpy as np

from scheduler.search.plain.incumbent import Incumbent
from scheduler.search.plain.knapsack import (
    Knapsack,
    new_knapsack,
    price,
    set_prices,
)
from scheduler.search.plain.problem import Ints, Verdict
from scheduler.search.plain.simplex import TOLERANCE, Basis, first_basis, improve

# A pivot costs the square of this.
MOST_KINDS = 600
_FEW_KINDS = 60
_MOST_PRICINGS = 2000
_NANOSECONDS_PER_ROUND = 50_000


def long_jobs(sizes: Ints, capacity: int) -> Ints:
    """Leaving the shortest jobs out is sound, and keeps patterns short.

    Among many sizes, short jobs fill whatever gaps there are. Among few they decide the bound.
    """
    few = np.count_nonzero(np.diff(sizes)) < _FEW_KINDS
    return sizes[sizes > capacity // (1024 if few else 64)]


def knapsack_of(sizes: Ints, most_capacity: int) -> Knapsack:
    """Group falling `sizes` into kinds. If they are too many, near sizes round down together."""
    step, finest = 1, int(sizes[0] - sizes[-1]) // (8 * MOST_KINDS)
    while len(ends := np.flatnonzero(np.diff(sizes // step, append=-1))) > MOST_KINDS:
        step = max(finest, step + step // 4 + 1)
    return new_knapsack(sizes[ends], np.diff(ends, prepend=-1), most_capacity)


def settle(
    sack: Knapsack, basis: Basis, printers: int, capacity: int
) -> Generator[int, None, Verdict]:
    """Improve the basis until it fits the printers, the capacity is refuted, or nothing helps."""
    for _ in range(_MOST_PRICINGS):
        printer_price = set_prices(sack, basis.duals, capacity)
        dearest, effort = price(sack, capacity, int(printer_price * (1 + TOLERANCE)))
        yield effort + _NANOSECONDS_PER_ROUND
        if int(sack.prices @ sack.demand) > printers * dearest:
            return Verdict.REFUTED
        done, effort = improve(basis, sack.patterns)
        yield effort
        if basis.objective <= printers * (1 + TOLERANCE):
            return Verdict.FITS
        if not done:
            break
    return Verdict.UNDECIDED


def raise_bound(incumbent: Incumbent, sack: Knapsack) -> Generator[int, None, Basis]:
    """Bisect for the least capacity that the LP cannot refute. Return a basis valid from there up.

    Patterns stay valid as the capacity grows, so each probe starts from the last refuted basis.
    The first probe is the bound itself, which is usually right already.
    """
    refuted = unrefuted = first_basis(sack, incumbent.bound)
    capacity, ceiling = incumbent.bound, incumbent.best
    while incumbent.bound < min(ceiling, incumbent.best):
        trial = deepcopy(refuted)
        verdict = yield from settle(sack, trial, incumbent.problem.printers, capacity)
        if verdict == Verdict.REFUTED:
            refuted = trial
            incumbent.refute(capacity)
        else:
            unrefuted, ceiling = trial, capacity
        capacity = (incumbent.bound + min(ceiling, incumbent.best)) // 2
    return unrefuted
