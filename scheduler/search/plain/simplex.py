"""The primal simplex method for the configuration LP, on a dense basis inverse.

    minimise Σ x_p over patterns p, so that each kind's demand is covered

Besides patterns there are free *exchange* columns, which give a place meant for one kind to the
next shorter. They keep the duals in the order of the sizes, which saves many pivots. Nothing
computed here is trusted: `relaxation.py` checks every conclusion in whole numbers.
"""

from typing import NamedTuple

import numpy as np

from scheduler.search.jit import inlined, kernel
from scheduler.search.plain.knapsack import END, Knapsack
from scheduler.search.plain.problem import Floats, Ints

TOLERANCE = 1e-6
_SMALLEST_PIVOT = 1e-7
_NEGLIGIBLE = 1e-11
_ARTIFICIAL_COST = 100.0
_ENTRIES_PER_NANOSECOND = 4
_ENTRIES_PER_CALL = 12_000_000


class Basis(NamedTuple):
    """Basic column i is `patterns[i]`, or no pattern if that is empty, and has `amounts[i]`."""

    inverse: Floats  # (kinds, kinds), transposed: row k is the direction of one job of kind k
    amounts: Floats  # (kinds,)
    costs: Floats  # (kinds,)
    duals: Floats  # (kinds,)
    patterns: Ints  # (kinds, width)
    direction: Floats  # (kinds,) scratch
    gains: Floats  # (2·kinds,) scratch

    @property
    def objective(self) -> float:
        return float(self.amounts @ self.costs)


def first_basis(sack: Knapsack, capacity: int) -> Basis:
    """One pattern for each kind, with as many jobs of it as fit."""
    copies = np.minimum(sack.demand, capacity // sack.sizes)
    kinds, width = sack.patterns.shape
    patterns = np.where(np.arange(width) < copies[:, None], np.arange(kinds)[:, None], END)
    # Unequal demands break the ties on which the simplex method stalls.
    demand = sack.demand + np.random.default_rng(0).uniform(1e-8, 1e-7, kinds)
    return Basis(
        inverse=np.diag(1 / copies),
        amounts=demand / copies,
        costs=np.ones(kinds),
        duals=1 / copies,
        patterns=patterns,
        direction=np.zeros(kinds),
        gains=np.zeros(2 * kinds),
    )


@inlined
def _gain(duals: Floats, pool: Ints, column: int) -> float:
    """Columns count through the pool's patterns, then through the exchanges."""
    kinds = len(duals)
    if column >= kinds:
        kind = column - kinds
        return float((duals[kind + 1] if kind + 1 < kinds else 0.0) - duals[kind])
    gain, place = -1.0, 0
    while pool[column, place] != END:
        gain += duals[pool[column, place]]
        place += 1
    return gain


@inlined
def _add_to_direction(basis: Basis, kind: int, weight: float) -> None:
    for row in range(len(basis.direction)):
        basis.direction[row] += weight * basis.inverse[kind, row]


@inlined
def _aim(basis: Basis, pool: Ints, column: int) -> int:
    """Set the direction to that of a column, and return how many rows that took."""
    direction, kinds = basis.direction, len(basis.direction)
    for row in range(kinds):
        direction[row] = 0.0
    if column >= kinds:
        for kind in range(column - kinds, min(column - kinds + 2, kinds)):
            _add_to_direction(basis, kind, -1.0 if kind == column - kinds else 1.0)
        return 2
    place = 0
    while pool[column, place] != END:
        _add_to_direction(basis, pool[column, place], 1.0)
        place += 1
    return place


@inlined
def _squared_length(direction: Floats) -> float:
    # Whole numbers may be added in any order, which lets this loop use vector instructions.
    length = 0
    for row in range(len(direction)):
        length += int(min(256 * direction[row] ** 2, 1e12))
    return 1 + length / 256


@inlined
def _steepest_column(basis: Basis, pool: Ints, gains: Floats) -> tuple[int, int]:
    """The column that gains most for its length, or −1, and how many rows were read.

    This takes a third of the pivots that the greatest gain takes.
    """
    most = 0.0
    for column in range(len(gains)):
        gains[column] = _gain(basis.duals, pool, column)
        most = max(most, gains[column])
    steepest, slope, rows_read = -1, 0.0, 0
    for column in range(len(gains)):
        if gains[column] > max(TOLERANCE, most / 2):
            rows_read += 2 + _aim(basis, pool, column)
            own = gains[column] ** 2 / _squared_length(basis.direction)
            if own > slope:
                steepest, slope = column, own
    return steepest, rows_read


@inlined
def _leaving_row(basis: Basis) -> int:
    leaving, least = -1, np.inf
    for row in range(len(basis.direction)):
        if basis.direction[row] > _SMALLEST_PIVOT:
            ratio = (max(basis.amounts[row], 0.0) + _NEGLIGIBLE) / basis.direction[row]
            if ratio < least:
                leaving, least = row, ratio
    return leaving


@kernel
def _pivot(basis: Basis, leaving: int, cost: float) -> int:
    """Bring in the column whose direction is set. Return the rows touched."""
    inverse, direction, kinds = basis.inverse, basis.direction, len(basis.direction)
    reduced_cost, touched = cost, 0
    for row in range(kinds):
        reduced_cost -= basis.costs[row] * direction[row]
    scale = 1 / direction[leaving]
    direction[leaving] -= 1
    for kind in range(kinds):
        factor = inverse[kind, leaving] * scale
        if abs(factor) > _NEGLIGIBLE:
            touched += 1
            basis.duals[kind] += reduced_cost * factor
            for row in range(kinds):
                inverse[kind, row] -= factor * direction[row]
    step = basis.amounts[leaving] * scale
    for row in range(kinds):
        basis.amounts[row] -= step * direction[row]
    basis.costs[leaving] = cost
    basis.patterns[leaving, 0] = END
    return touched


@kernel
def improve(basis: Basis, pool: Ints) -> tuple[int, int]:
    """Pivot while an exchange or a pattern of `pool` helps, for a few milliseconds at most.

    Return the pivots made, and roughly the nanoseconds spent.
    """
    kinds, entries, done = len(basis.duals), 0, 0
    while done < kinds and entries < _ENTRIES_PER_CALL:
        column, rows_read = _steepest_column(basis, pool, basis.gains)
        if column < 0:
            break
        _aim(basis, pool, column)
        leaving = _leaving_row(basis)
        if leaving < 0:
            break
        touched = _pivot(basis, leaving, 1.0 if column < kinds else 0.0)
        if column < kinds:
            for place in range(pool.shape[1]):
                basis.patterns[leaving, place] = pool[column, place]
        entries += (touched + rows_read + 32) * kinds
        done += 1
    return done, entries // _ENTRIES_PER_NANOSECOND


def lower_demand(basis: Basis, fewer: Ints) -> None:
    """Ask for `fewer[k]` fewer jobs of kind k. A dear artificial column covers any shortfall."""
    kinds = np.flatnonzero(fewer)
    basis.amounts[:] -= (basis.inverse[kinds] * fewer[kinds, None]).sum(axis=0)
    short = basis.amounts < -_SMALLEST_PIVOT
    if short.any():
        basis.direction[:] = np.where(short, -1.0, 0.0)
        _pivot(basis, int(basis.amounts.argmin()), _ARTIFICIAL_COST)
