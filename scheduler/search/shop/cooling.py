"""Runs annealing chains side by side through one cooling, under the pacer's budget and controls."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

from scheduler.search.control import Tuning
from scheduler.search.pacer import Pacer
from scheduler.search.rng import RandomState
from scheduler.search.shop.anneal import Weights, anneal
from scheduler.search.shop.chain import BEST, CURRENT, Chain, best_queues, chain_from, goals_of
from scheduler.search.shop.moves import menu_for
from scheduler.search.shop.problem import Queues, Schedule, ShopProblem
from scheduler.search.shop.timing import retime

SWEEPS = 50
"""How many sweeps the default D takes to freeze a chain."""
# Steps a second to count on until the first have been timed.
_SLOW_RATE = 100_000
_FROZEN = Tuning().decay ** (SWEEPS - 0.5)


class Objective(NamedTuple):
    """One chain's cost, and its heat, in units of that cost, at the default T and a."""

    weights: Weights
    heat: float


class Cooler:
    """Holds what lasts from one cooling to the next: the budget, the threads and the dice."""

    def __init__(
        self,
        problem: ShopProblem,
        home: Queues | None,
        pacer: Pacer,
        pool: Executor,
        dice: Sequence[RandomState],
    ) -> None:
        self.problem, self.home, self.pacer = problem, home, pacer
        self._pool, self._dice = pool, dice
        self._menu = menu_for(problem, homeward=home is not None)
        self._chunks, self._unused = pacer.chunks(), 0
        self._steps, self._seconds = 0, 0.0

    @property
    def over(self) -> bool:
        return self.pacer.control.stopped or (self.pacer.over and not self._unused)

    @property
    def spent(self) -> float:
        """The share of the budget that is gone, counting only the steps that were taken."""
        pacer = self.pacer
        by_time = pacer.search_seconds / pacer.time_limit if pacer.time_limit > 0 else 1.0
        return max(by_time, self._steps / pacer.max_steps if pacer.max_steps else 0.0)

    def steps_until(self, share: float) -> float:
        """About how many steps each chain can take before `share` of the budget is spent."""
        pacer = self.pacer
        by_steps = math.inf if pacer.max_steps is None else share * pacer.max_steps - self._steps
        seconds = share * pacer.time_limit - pacer.search_seconds
        if seconds <= 0 or pacer.control.stopped:
            return 0
        return min(by_steps, seconds * (self._steps / self._seconds if self._steps else _SLOW_RATE))

    def with_moved(self, schedule: Schedule) -> Schedule:
        """The schedule, with its distance from the plan to stay close to among its goals."""
        if self.home is None:
            return schedule
        chain = chain_from(self.problem, schedule, self.home, self._dice[0])
        return schedule._replace(goals=goals_of(chain, BEST))

    def cool(
        self, start: Schedule, objectives: Sequence[Objective], steps: float, until: float
    ) -> Schedule:
        """Cool from T until frozen, in about `steps` steps or by the share `until` of the budget.

        Returns the best plan seen, which may be `start`.
        """
        control = self.pacer.control
        chains = [chain_from(self.problem, start, self.home, random) for random in self._dice]
        hottest = temperature = control.tuning.temperature
        sweeps, sweep, left = 0, 1, 0
        while temperature >= hottest * _FROZEN and (hottest or sweeps < SWEEPS):
            if not left:
                if (room := self.steps_until(until)) <= 0:
                    break
                if sweeps < SWEEPS:
                    sweep = math.ceil(min(steps / SWEEPS, room / (SWEEPS - sweeps)))
                left = sweep
            if not (taken := self._take(left)):
                break
            if self.pacer.reheated():
                hottest = temperature = control.tuning.temperature
                sweeps = 0
            self._advance(chains, objectives, temperature, taken)
            if not (left := left - taken):
                temperature, sweeps = temperature * control.tuning.decay, sweeps + 1
        return min([start, *map(self._best_of, chains)], key=lambda found: found.goals)

    def _take(self, most: int) -> int:
        """Steps from the pacer's chunk. Sweeps end by count, so a step budget is repeatable."""
        self._unused = self._unused or next(self._chunks, 0)
        taken = min(most, self._unused)
        self._unused -= taken
        return taken

    def _advance(
        self,
        chains: Sequence[Chain],
        objectives: Sequence[Objective],
        temperature: float,
        steps: int,
    ) -> None:
        began, usual = time.perf_counter(), Tuning()
        scale = temperature / usual.temperature * usual.a / self.pacer.control.tuning.a
        first, *others = [
            (self.problem, chain, self._menu, objective.weights, objective.heat * scale, steps)
            for chain, objective in zip(chains, objectives, strict=True)
        ]
        running = [self._pool.submit(anneal, *arguments) for arguments in others]
        anneal(*first)
        for other in running:
            other.result()
        self._steps += steps
        self._seconds += time.perf_counter() - began

        best, weights = min(goals_of(chain, BEST) for chain in chains), objectives[0].weights
        self.pacer.report(
            temperature=temperature,
            current=goals_of(chains[0], CURRENT).finish,
            best=best.finish,
            target=max(weights.lower_bound, best.finish - weights.undercut),
            lower_bound=weights.lower_bound,
            lateness=best.lateness,
        )

    def _best_of(self, chain: Chain) -> Schedule:
        schedule = retime(self.problem, best_queues(chain))
        return schedule._replace(goals=schedule.goals._replace(moved=goals_of(chain, BEST).moved))
