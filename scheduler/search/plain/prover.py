"""The work of the second core: prove bounds, and look for plans in ways the annealer does not."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scheduler.search.control import Tuning
from scheduler.search.plain import branch
from scheduler.search.plain.board import Board, Task
from scheduler.search.plain.dive import dive
from scheduler.search.plain.overload import NANOSECONDS_PER_STEP, Chain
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
    """Takes turns among its tasks. With its own board, it shares nothing as it runs."""

    def __init__(self, board: Board, seed: int, interrupted: Callable[[], bool]) -> None:
        self.board = board
        self._interrupted = interrupted
        self._credit = 0
        self._shares = [
            # Most small instances fall to the first, and most others to the second.
            _Share(_branch(board)),
            _Share(_relax(board, seed), charged=_MILLISECOND),
            _Share(_second_chain(board, seed), charged=30 * _MILLISECOND, rate=3),
        ]

    def work(self, effort: int) -> None:
        self._credit += effort
        while self._credit > 0 and not self.board.closed and not self._interrupted():
            share = min(self._shares, key=lambda share: share.charged)
            spent = next(share.task, None)
            if spent is None:
                self._shares.remove(share)
            else:
                share.charged += spent * share.rate
                self._credit -= spent


def _branch(board: Board) -> Task:
    if len(board.problem.sizes) > branch.MOST_JOBS:
        return
    brancher = branch.Brancher(board.problem)
    while True:
        capacity = board.best - 1
        verdict = brancher.search(capacity, _BRANCH_NODES)
        if verdict == Verdict.FITS:
            board.offer(brancher.plan())
        elif verdict == Verdict.REFUTED:
            board.refute(capacity)
        yield _BRANCH_NODES * _NANOSECONDS_PER_NODE


def _relax(board: Board, seed: int) -> Task:
    """Raise the bound as far as the LP can, then dive and repair until the search ends."""
    sizes = long_jobs(board.problem.sizes, board.best)
    if not len(sizes):
        return
    sack = knapsack_of(sizes, board.best)
    basis = yield from raise_bound(board, sack)
    rng = np.random.default_rng(seed % 2**64)
    capacity = board.bound
    for stream in itertools.count(2):
        plan = yield from dive(board.problem, sack, basis, capacity, rng)
        board.offer(plan)
        yield from itertools.islice(_anneal(board, plan, _REPAIR, seed, stream), _REPAIR_TURNS)
        capacity = int(rng.integers(board.bound, board.best))


def _second_chain(board: Board, seed: int) -> Task:
    """From LPT, which evens out the number of jobs. MULTIFIT's uneven start can trap a chain."""
    yield from _anneal(board, longest_first(board.problem), Tuning(), seed, stream=1)


def _anneal(board: Board, start: Ints, tuning: Tuning, seed: int, stream: int) -> Task:
    chain = Chain(board, start, tuning, random_state(seed, stream))
    while True:
        chain.run(_CHAIN_STEPS)
        yield _CHAIN_STEPS * NANOSECONDS_PER_STEP
