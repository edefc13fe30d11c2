"""Quick lower bounds on lateness and on the finish, from the calendar, printers and staff."""

from typing import NamedTuple

import numpy as np

from scheduler.search.jit import kernel
from scheduler.search.shop.problem import NEVER, NIGHT, NONE, Hours, Ints, ShopProblem
from scheduler.search.shop.step import staffed_from

_MOST_NIGHTS_A_PRINT = 8
_MOST_KINDS = 8


class Bounds(NamedTuple):
    """No plan has less `lateness`, and none ends before `finish`."""

    lateness: int
    finish: int


def quick_bounds(problem: ShopProblem, known_finish: int) -> Bounds:
    """`known_finish` is that of any valid plan."""
    prints = problem.prints
    ends = earliest_starts(problem) + prints["duration"]
    late = np.maximum(_staffed(problem.hours, ends, 0) - prints["due"], 0)
    finish = max(int(ends.max()), _staff_bound(problem))
    free = _staffed(problem.hours, problem.printers["free"], problem.changeover)
    finish = _capacity_bound(problem, prints["duration"], free, finish, known_finish)
    for kind in _most_loaded_kinds(problem):
        confined = ~(problem.allowed & ~problem.allowed[kind]).any(axis=1)
        durations = prints["duration"][confined[prints["kind"]]]
        printers = free[problem.allowed[kind]]
        finish = _capacity_bound(problem, durations, printers, finish, known_finish)
    step = common_step(problem)
    return Bounds(int(late @ prints["weight"]), -(-finish // step) * step)


def common_step(problem: ShopProblem) -> int:
    """Every time in a plan without needless waiting is a multiple of this."""
    times = (
        problem.prints["duration"],
        problem.prints["release"],
        problem.printers["free"],
        problem.hours.windows["opens"][:-1],
        np.array([problem.changeover, problem.material_change]),
    )
    return int(np.gcd.reduce(np.concatenate(times)))


def earliest_starts(problem: ShopProblem) -> Ints:
    """When each print could start if it had the shop to itself."""
    prints, printers, hours = problem.prints, problem.printers, problem.hours
    plain, changed = problem.changeover, problem.changeover + problem.material_change
    as_loaded = _staffed(hours, printers["free"], plain) + plain
    reloaded = _staffed(hours, printers["free"], changed) + changed
    reloaded = np.where(printers["loaded"] == NONE, as_loaded, reloaded)
    materials = max(prints["material"].max(), printers["loaded"].max()) + 2

    starts = np.empty(len(prints), np.int64)
    by_kind = np.argsort(prints["kind"], kind="stable")
    for jobs in np.split(by_kind, np.flatnonzero(np.diff(prints["kind"][by_kind])) + 1):
        allowed = problem.allowed[prints["kind"][jobs[0]]]
        by_material = np.full(materials, reloaded[allowed].min())
        np.minimum.at(by_material, printers["loaded"][allowed], as_loaded[allowed])
        by_material[NONE] = as_loaded[allowed].min()
        starts[jobs] = by_material[prints["material"][jobs]]
    # Another print may load the material before this one's release, so the two waits do not add.
    return np.maximum(starts, _staffed(hours, prints["release"], plain) + plain)


def _staffed(hours: Hours, seconds: Ints, length: int) -> Ints:
    starts = seconds.copy()
    _move_into_hours(hours, starts, length)
    return starts


@kernel
def _move_into_hours(hours: Hours, seconds: Ints, length: int) -> None:
    for at in range(len(seconds)):
        seconds[at] = staffed_from(hours, seconds[at], length)


def _staff_bound(problem: ShopProblem) -> int:
    """One of the k longest prints is set up k-th or later, and staff get that far only so fast."""
    if not (problem.staff and problem.changeover):
        return 0
    windows = problem.hours.windows
    room = np.minimum((windows["closes"] - windows["opens"]) // problem.changeover, NEVER)
    earlier = np.cumsum(room) - room
    turn = np.arange(len(problem.prints)) // problem.staff
    window = np.searchsorted(earlier, turn, side="right") - 1
    starts = windows["opens"][window] + (turn - earlier[window] + 1) * problem.changeover
    return int((starts + np.sort(problem.prints["duration"])[::-1]).max())


def _most_loaded_kinds(problem: ShopProblem) -> Ints:
    prints, choices = problem.prints, problem.allowed.sum(axis=1)
    load = np.bincount(prints["kind"], prints["duration"], len(choices)) / choices
    limited = np.flatnonzero(choices < len(problem.printers))
    return limited[np.argsort(-load[limited])][:_MOST_KINDS]


def _capacity_bound(problem: ShopProblem, durations: Ints, free: Ints, low: int, high: int) -> int:
    """The first finish that leaves these printers time for the work and for their idle nights.

    Nobody starts a print at night, so a printer works through a night only as far as one print
    covers it. The most is covered when the longest prints meet the longest nights.
    """
    windows = problem.hours.windows
    windows = windows[: np.searchsorted(windows["opens"], high) + 1]
    is_night = windows["opens"][1:] - windows["closes"][:-1] >= NIGHT
    dusk, dawn = windows["closes"][:-1][is_night], windows["opens"][1:][is_night]
    printers_at_dusk = np.searchsorted(np.sort(free), dusk, side="right")
    shortest_day = int((dusk[1:] - dawn[:-1]).min(initial=NEVER))
    endless = durations > _MOST_NIGHTS_A_PRINT * shortest_day
    pieces = _night_pieces(durations[~endless], shortest_day)
    work = int(durations.sum()) + len(durations) * problem.changeover

    def has_room(finish: int) -> bool:
        nights = np.maximum(np.minimum(dawn, finish) - dusk, 0)
        longest = np.argsort(-nights)
        taken = np.minimum(np.cumsum(printers_at_dusk[longest]), len(pieces))
        slots = np.repeat(nights[longest], np.diff(taken, prepend=0))
        covered = np.minimum(slots, pieces[: len(slots)]).sum() + durations[endless].sum()
        idle = max(0, int(nights @ printers_at_dusk - covered))
        return int(np.maximum(finish - free, 0).sum()) - idle >= work

    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if has_room(middle) else (middle + 1, high)
    return low


def _night_pieces(durations: Ints, day: int) -> Ints:
    """Longest first, the most that each print can cover of its best night, its second, and so on.

    A print that touches k nights spends k − 1 whole days between them.
    """
    nights = np.arange(1, _MOST_NIGHTS_A_PRINT + 1)
    pieces = (durations[:, None] - (nights - 1) * day) // nights
    return np.sort(pieces[pieces > 0])[::-1]
