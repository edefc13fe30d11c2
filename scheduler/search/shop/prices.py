"""A lower bound on the finish from prices on prints.

Give each print a price, and let each printer run whatever prints earn it most by some finish,
starting them only in staffed hours. If all the printers together earn less than the prints are
worth, no plan has that finish. A linear programme proposes the prices, cutting planes refine
them, and integer arithmetic checks them, so the bound does not rest on the solver's tolerances.
"""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from scheduler.search.jit import kernel
from scheduler.search.shop.bounds import common_step
from scheduler.search.shop.problem import NONE, Ints, ShopProblem

_MOST_TICKS = 8192
_LEAST_TICKS_A_PRINT = 8
_MOST_KNOTS = 48
_MOST_TEAMS = 8
_MOST_CUTS = 600
_PRICE_UNIT = 2**30
# The prices tried lie between the last ones and the programme's, which alone would swing wildly.
_INERTIA = 0.6


class _Week(NamedTuple):
    """The problem in ticks, every time rounded down, without materials, tags, dates or staff.

    `counts[k]` prints hold a printer for `lengths[k]` ticks, in rising order. `team_sizes[k]`
    printers are free at `team_free[k]` or later.
    """

    can_start: NDArray[np.bool_]
    lengths: Ints
    counts: Ints
    team_free: Ints
    team_sizes: Ints


def priced_bound(problem: ShopProblem, low: int, high: int, go_on: Callable[[], bool]) -> int:
    """Raise the bound `low` towards a known finish `high`, for as long as `go_on()`."""
    step = common_step(problem)
    tick = step * -(-high // (step * _MOST_TICKS))
    if tick > step and problem.prints["duration"].mean() < _LEAST_TICKS_A_PRINT * tick:
        return low
    week = _in_ticks(problem, tick, high // tick)
    programme = _Programme(week)
    finish, prices = low // tick, week.lengths / week.lengths[-1]
    for _ in range(_MOST_CUTS):
        if finish >= high // tick or not go_on():
            break
        proposed = programme.propose()
        if proposed is None:
            break
        for tried in (_INERTIA * prices + (1 - _INERTIA) * proposed, proposed):
            prices, whole = tried, (tried * _PRICE_UNIT).astype(np.int64)
            falls_short, runs = _best_runs(week, whole, finish)
            if falls_short:
                finish = _first_unrefuted(week, whole, finish + 1, high // tick, go_on)
                runs = _best_runs(week, whole, finish)[1]
            if programme.cut(runs):
                break
    return max(low, finish * tick)


def _in_ticks(problem: ShopProblem, tick: int, last: int) -> _Week:
    windows = problem.hours.windows
    can_start = np.zeros(last + 1, np.bool_)
    for opens, closes in windows[windows["opens"] // tick <= last].tolist():
        if closes - opens >= problem.changeover:
            can_start[opens // tick : (closes - problem.changeover) // tick + 1] = True
    held = (problem.prints["duration"] + problem.changeover) // tick
    lengths, counts = np.unique(held[held > 0], return_counts=True)
    free = np.sort(problem.printers["free"] // tick)
    marks = np.unique(free)
    marks = marks[:: -(-len(marks) // _MOST_TEAMS)].copy()
    sizes = np.diff(np.searchsorted(free, marks), append=len(free))
    return _Week(can_start, lengths, counts, marks, sizes)


def _best_runs(week: _Week, prices: Ints, finish: int) -> tuple[bool, Ints]:
    """Whether the printers earn too little by `finish`, and each team's best mix of lengths."""
    earned, first = np.zeros(finish + 2, np.int64), np.empty(finish + 1, np.int64)
    runs = np.zeros((len(week.team_free), len(prices)), np.int64)
    _earn(week, prices, earned, first, runs)
    return bool(week.team_sizes @ (runs @ prices) < week.counts @ prices), runs


@kernel
def _earn(week: _Week, prices: Ints, earned: Ints, first: Ints, runs: Ints) -> None:
    """`earned[t]` is the most that a printer free at t can earn, by starting with `first[t]`."""
    finish = len(first) - 1
    for now in range(finish, -1, -1):
        most, choice = earned[now + 1], NONE
        for kind in range(len(prices) if week.can_start[now] else 0):
            end = now + week.lengths[kind]
            if end > finish:
                break
            if prices[kind] + earned[end] > most:
                most, choice = prices[kind] + earned[end], kind
        earned[now], first[now] = most, choice
    for team in range(len(runs)):
        now = week.team_free[team]
        while now <= finish:
            if first[now] == NONE:
                now += 1
            else:
                runs[team, first[now]] += 1
                now += week.lengths[first[now]]


def _first_unrefuted(
    week: _Week, prices: Ints, low: int, high: int, go_on: Callable[[], bool]
) -> int:
    while low < high and go_on():
        middle = (low + high) // 2
        low, high = (middle + 1, high) if _best_runs(week, prices, middle)[0] else (low, middle)
    return low


class _Programme:
    """Maximises the prints' worth less the teams' earnings on the runs seen so far.

    Price is a broken line over length, with a variable at each knot, so the programme stays small
    however many prints there are. A run that fits one finish fits all later ones, so cuts keep.
    """

    def __init__(self, week: _Week) -> None:
        knots = week.lengths[
            np.unique(np.linspace(0, len(week.lengths) - 1, _MOST_KNOTS).astype(int))
        ]
        self._blend = np.array([np.interp(week.lengths, knots, hat) for hat in np.eye(len(knots))])
        self._teams = len(week.team_sizes)
        gains = np.append(self._blend @ week.counts, -week.team_sizes)
        upper = np.append(np.ones(len(knots)), np.full(self._teams, highspy.kHighsInf))
        self._columns = np.arange(len(gains), dtype=np.int32)
        self._solution = np.zeros(len(gains))
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.addVars(len(gains), np.zeros(len(gains)), upper)
        self._highs.changeColsCost(len(gains), self._columns, -gains.astype(float))

    def propose(self) -> NDArray[np.float64] | None:
        """Prices by length, or None when no prices of this form can refute the finish."""
        self._highs.run()
        solved = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if not solved or self._highs.getObjectiveValue() > -1e-6:
            return None
        self._solution = np.array(self._highs.getSolution().col_value)
        return np.asarray(np.clip(self._solution[: -self._teams] @ self._blend, 0, 1))

    def cut(self, runs: Ints) -> bool:
        """Add the runs that earn more than the last proposal allowed for, if there are any."""
        rows = np.hstack([runs @ self._blend.T, -np.eye(self._teams)])
        rows = rows[rows @ self._solution > 1e-7]
        for row in rows:
            used = self._columns[row != 0]
            self._highs.addRow(-highspy.kHighsInf, 0.0, len(used), used, row[used])
        return len(rows) > 0
