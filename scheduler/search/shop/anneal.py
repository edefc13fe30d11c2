"""The annealing kernel: a smooth cost guides the walk, and the true goals choose the best plan."""

import math
from typing import NamedTuple

from scheduler.search.jit import inlined, kernel
from scheduler.search.rng import random_unit
from scheduler.search.shop.chain import (
    BEST,
    CURRENT,
    Chain,
    adopt,
    beats,
    book_old,
    cancel_trial,
    save_best,
    time_draft,
)
from scheduler.search.shop.moves import Menu, jump_the_line, keeps_firsts_ahead, propose
from scheduler.search.shop.problem import NEVER, Record, ShopProblem
from scheduler.search.shop.staffing import ADD, REMOVE


class Weights(NamedTuple):
    """What a unit of each term costs. The target is `undercut` below the best finish.

    `jump` is how often a late printer goes ahead of others in the line for staff.
    """

    lateness: float
    overrun: float
    end: float
    changes: float
    moved: float
    total_ready: float
    undercut: int
    lower_bound: int
    jump: float


@inlined
def _cost(weights: Weights, target: int, last: Record) -> float:
    """The cost of the queue that ends with the step `last`."""
    # A printer that is still busy past the target overruns nothing while its queue is empty.
    overrun = max(0, last.end - target) * (last.total_ready > 0)
    cost: float = (
        weights.lateness * last.lateness
        + weights.overrun * overrun
        + weights.end * last.end
        + weights.changes * last.changes
        + weights.moved * last.moved
        + weights.total_ready * last.total_ready
    )
    return cost


@inlined
def _try_drafts(
    problem: ShopProblem, chain: Chain, weights: Weights, target: int, sides: int, allowance: float
) -> int:
    """How many drafts to adopt, timed and booked, or 0 if they cost over `allowance` more."""
    # Waiting for staff only adds to the cost, so most moves fail before the sheet is touched.
    for with_staff in range(1 + (problem.staff > 0)):
        is_late = chain.steps[chain.lines[chain.drafts[0].printer].last].lateness > 0
        if with_staff and is_late and random_unit(chain.random) < weights.jump:
            sides = jump_the_line(problem, chain, sides)
        for side in range(sides * with_staff):
            book_old(chain, side, REMOVE)
        rise, latest = 0.0, 0
        for side in range(sides):
            old = chain.steps[chain.lines[chain.drafts[side].printer].last]
            new = time_draft(problem, chain, side, with_staff == 1)
            rise += _cost(weights, target, new) - _cost(weights, target, old)
            latest = max(latest, new.end)
        if rise > allowance or latest >= NEVER:
            for side in range(sides * with_staff):
                cancel_trial(chain, side)
            for side in range(sides * with_staff):
                book_old(chain, side, ADD)
            return 0
    return sides


@kernel
def anneal(
    problem: ShopProblem, chain: Chain, menu: Menu, weights: Weights, heat: float, steps: int
) -> None:
    """Try `steps` moves, accepting one that costs Δ more with probability exp(−Δ / `heat`)."""
    for _ in range(steps):
        target = max(weights.lower_bound, chain.totals[BEST].finish - weights.undercut)
        sides = propose(problem, chain, menu, target)
        allowance = -heat * math.log(1.0 - random_unit(chain.random))
        if menu.has_firsts and not keeps_firsts_ahead(problem, chain, sides):
            continue
        if sides:
            sides = _try_drafts(problem, chain, weights, target, sides, allowance)
        if sides:
            adopt(chain, sides)
            if beats(chain.totals[CURRENT], chain.totals[BEST]):
                save_best(chain)
