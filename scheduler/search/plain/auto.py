"""The default engine: an annealer on one core and a prover on another, until they meet.

They work in rounds of a fixed amount each, and compare notes only between rounds. The plan
therefore depends on the seed and the number of steps, never on which thread was faster.
"""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from scheduler.search.control import Tuning
from scheduler.search.pacer import Pacer
from scheduler.search.plain.board import Board
from scheduler.search.plain.bounds import counting_bound
from scheduler.search.plain.branch import Brancher
from scheduler.search.plain.overload import NANOSECONDS_PER_STEP, Chain
from scheduler.search.plain.problem import Answer, Ints, Problem
from scheduler.search.plain.prover import Prover
from scheduler.search.plain.relaxation import knapsack_of, settle
from scheduler.search.plain.rules import longest_first, multifit
from scheduler.search.plain.simplex import first_basis, lower_demand
from scheduler.search.rng import random_state

_FIRST_ROUND_STEPS = 1024
_LONGEST_ROUND_STEPS = 65_536
# Shorter rounds are over before a second thread would have started.
_THREADED_ROUND_STEPS = 4096


def search_and_prove(problem: Problem, start: Ints | None, pacer: Pacer, *, seed: int) -> Answer:
    """Improve on `start` and the rules until the bound is met or the budget is spent."""
    unit = int(np.gcd.reduce(problem.sizes))
    board = _opening_board(Problem(problem.sizes // unit, problem.printers), start)
    if board.closed:
        return Answer(board.plan, board.bound * unit)

    control = pacer.control
    chain = Chain(board, board.plan, control.tuning, random_state(seed))

    def report() -> None:
        pacer.report(
            temperature=chain.state.temperature,
            current=chain.makespan * unit,
            best=board.best * unit,
            target=chain.state.target * unit,
            lower_bound=board.bound * unit,
        )

    def interrupted() -> bool:
        return board.closed or control.stopped or pacer.seconds_left <= 0

    report()
    with ThreadPoolExecutor(1, "printplan-prover") as thread:
        team = _Team(board, chain, Prover(replace(board), seed, interrupted), thread)
        for steps in pacer.chunks():
            if pacer.reheated():
                chain.state.temperature = control.tuning.temperature
            chain.tune(control.tuning)
            if control.watch:
                team.run_watched(steps)
            else:
                team.run(steps)
            pacer.steps = int(chain.state.steps)
            report()
            if board.closed:
                break
        team.compare_notes()
    return Answer(board.plan, board.bound * unit, pacer.steps)


def _opening_board(problem: Problem, start: Ints | None) -> Board:
    plan = longest_first(problem) if start is None else start
    board = Board(problem, plan, problem.makespan(plan), counting_bound(problem))
    for rule in (multifit,) if start is None else (longest_first, multifit):
        if not board.closed:
            board.offer(rule(problem))
    return board


class _Team:
    """Keeps the annealer and the prover in step."""

    def __init__(
        self, board: Board, chain: Chain, prover: Prover, thread: ThreadPoolExecutor
    ) -> None:
        self._board, self._chain, self._prover, self._thread = board, chain, prover, thread
        self._round_steps = self._steps_left = _FIRST_ROUND_STEPS
        self._proving: Future[None] | None = None

    def run(self, steps: int) -> None:
        while steps and not self._board.closed:
            effort = self._round_steps * NANOSECONDS_PER_STEP
            threaded = self._round_steps >= _THREADED_ROUND_STEPS
            if threaded and self._proving is None:
                self._proving = self._thread.submit(self._prover.work, effort)
            now = min(steps, self._steps_left)
            self._chain.run(now)
            steps, self._steps_left = steps - now, self._steps_left - now
            if self._steps_left == 0 and not self._board.closed:
                if not threaded:
                    self._brief_prover()
                    self._prover.work(effort)
                self.compare_notes()
                self._round_steps = min(2 * self._round_steps, _LONGEST_ROUND_STEPS)
                self._steps_left = self._round_steps

    def run_watched(self, steps: int) -> None:
        """Take only the prover's bounds: its plans would leave nothing to watch.

        Its round runs on into the pause that follows.
        """
        self._brief_prover()
        self._board.bound = self._prover.board.bound
        effort = _LONGEST_ROUND_STEPS * NANOSECONDS_PER_STEP
        self._proving = self._thread.submit(self._prover.work, effort)
        self._chain.run(steps)

    def compare_notes(self) -> None:
        self._brief_prover()
        self._board.learn(self._prover.board)

    def _brief_prover(self) -> None:
        if self._proving is not None:
            self._proving.result()
            self._proving = None
        self._prover.board.learn(self._board)


def compile_kernels() -> None:
    """Call each kernel once, so that no run is charged for compiling or loading it."""
    problem = Problem(np.array([3, 3, 3], np.int64), 2)
    board = _opening_board(problem, None)
    Chain(board, board.plan, Tuning(), random_state(0)).run(0)
    Brancher(problem).search(board.best, 0)
    sack = knapsack_of(problem.sizes, board.best)
    basis = first_basis(sack, board.best)
    list(settle(sack, basis, problem.printers, board.best))
    lower_demand(basis, 2 * sack.demand)
