"""The work of the second core: prove bounds, and look for plans in ways the annealer does not."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scheduler.search.control import Tuning
from scheduler.search.plain import branch
from scheduler.search.plain.dive import dive
from scheduler.search.plain.incumbent import Incumbent, Task
from scheduler.search.plain.overload import NANOSECONDS_PER_STEP, OverloadChain
from scheduler.search.plain.problem import Ints, Verdict
from scheduler.search.plain.relaxation import knapsack_of, long_jobs, raise_bound
from scheduler.search.plain.rules import longest_first
from scheduler.search.rng import random_state

_MILLISECOND = 1_000_000
_BRANCH_NODES = 20_000
_NANOSECONDS_PER_NODE = 10
_CHAIN_STEPS = 5000
# A dive leaves only its last few printers overloaded. Too much heat would melt the others.
_REPAIR = Tuning(temperature=3.0)
_REPAIR_TURNS = 20


@dataclass
class _Share:
    """A task, and what it has been charged. The one charged least goes next."""

    task: Task
    charged: int = 0
    rate: int = 1


class Prover:
    """Takes turns among its tasks. With its own incumbent, it shares nothing as it runs."""

    def __init__(self, incumbent: Incumbent, seed: int, interrupted: Callable[[], bool]) -> None:
        self.incumbent = incumbent
        self._interrupted = interrupted
        self._credit = 0
        self._shares = [
            # Most small instances fall to the first, and most others to the second.
            _Share(_branch(incumbent)),
            _Share(_relax(incumbent, seed), charged=_MILLISECOND),
            _Share(_second_chain(incumbent, seed), charged=30 * _MILLISECOND, rate=3),
        ]

    def work(self, effort: int) -> None:
        self._credit += effort
        while self._credit > 0 and not self.incumbent.closed and not self._interrupted():
            share = min(self._shares, key=lambda share: share.charged)
            spent = next(share.task, None)
            if spent is None:
                self._shares.remove(share)
            else:
                share.charged += spent * share.rate
                self._credit -= spent


def _branch(incumbent: Incumbent) -> Task:
    if len(incumbent.problem.sizes) > branch.MOST_JOBS:
        return
    brancher = branch.Brancher(incumbent.problem)
    while True:
        capacity = incumbent.best - 1
        verdict = brancher.search(capacity, _BRANCH_NODES)
        if verdict == Verdict.FITS:
            incumbent.offer(brancher.plan())
        elif verdict == Verdict.REFUTED:
            incumbent.refute(capacity)
        yield _BRANCH_NODES * _NANOSECONDS_PER_NODE


def _relax(incumbent: Incumbent, seed: int) -> Task:
    """Raise the bound as far as the LP can, then dive and repair until the search ends."""
    sizes = long_jobs(incumbent.problem.sizes, incumbent.best)
    if not len(sizes):
        return
    sack = knapsack_of(sizes, incumbent.best)
    basis = yield from raise_bound(incumbent, sack)
    rng = np.random.default_rng(seed % 2**64)
    capacity = incumbent.bound
    for stream in itertools.count(2):
        plan = yield from dive(incumbent.problem, sack, basis, capacity, rng)
        incumbent.offer(plan)
        yield from itertools.islice(_anneal(incumbent, plan, _REPAIR, seed, stream), _REPAIR_TURNS)
        capacity = int(rng.integers(incumbent.bound, incumbent.best))


def _second_chain(incumbent: Incumbent, seed: int) -> Task:
    """From LPT, which evens out the number of jobs. MULTIFIT's uneven start can trap a chain."""
    yield from _anneal(incumbent, longest_first(incumbent.problem), Tuning(), seed, stream=1)


def _anneal(incumbent: Incumbent, start: Ints, tuning: Tuning, seed: int, stream: int) -> Task:
    chain = OverloadChain(incumbent, start, tuning, random_state(seed, stream))
    while True:
        chain.run(_CHAIN_STEPS)
        yield _CHAIN_STEPS * NANOSECONDS_PER_STEP
