"""Recognises a shop whose finish is a plain makespan, and times its plans without a kernel.

It assumes that none of `_obstacles` applies, so that every print holds any printer for the same
time, and nothing ever waits.
"""

import numpy as np

from scheduler.search.shop.problem import NEVER, NONE, Goals, Ints, Queues, Schedule, ShopProblem
from scheduler.search.shop.timing import retime


def loads(problem: ShopProblem) -> Ints:
    """How long each print holds its printer when nothing makes it wait."""
    return np.asarray(problem.prints["shortest"] + problem.changeover)


def opening(problem: ShopProblem) -> int:
    """The first second at which anything can be set up."""
    first_window = problem.hours.windows["opens"][0]
    return int(max(first_window, problem.printers["free"].min(), problem.prints["release"].min()))


def _latest_end(problem: ShopProblem) -> int:
    return opening(problem) + int(loads(problem).sum())


def can_be_late(problem: ShopProblem) -> bool:
    return bool(problem.prints["due"].min() < NEVER)


def _obstacles(problem: ShopProblem) -> dict[str, bool]:
    begin = opening(problem)
    return {
        "staffed hours": problem.hours.windows["closes"][0] < _latest_end(problem),
        "material changes": problem.material_change > 0,
        "the limit on set-ups at one time": problem.staff > 0,
        "printers that are still busy": problem.printers["free"].max() > begin,
        "not-before dates": problem.prints["release"].max() > begin,
        "prints that need certain printers": not problem.allowed.all(),
        "printers of different speeds": (problem.duration != problem.duration[:, :1]).any(),
        "self-clearing printers": problem.printers["clearing"].max() != NONE,
        "prints to do next": problem.prints["first"].any(),
    }


def is_plain(problem: ShopProblem) -> bool:
    """Whether each printer ends at `opening` plus its load, whatever its prints and their order."""
    return not any(_obstacles(problem).values())


def rules_in_play(problem: ShopProblem) -> list[str]:
    """What there is to plan around besides the loads, in a shop's words."""
    rules = {"due dates": can_be_late(problem), **_obstacles(problem)}
    return [name for name, applies in rules.items() if applies]


def sequenced(problem: ShopProblem, printer: Ints, *, as_listed: bool) -> Schedule:
    """Shorter prints first on each printer, unless going by due date is less late."""
    prints = problem.prints
    if as_listed:
        return _back_to_back(problem, printer, np.argsort(printer, kind="stable"))
    schedule = _back_to_back(problem, printer, np.lexsort((prints["shortest"], printer)))
    if schedule.goals.lateness == 0:
        return schedule
    is_late = np.isin(printer, printer[schedule.ready > prints["due"]])
    by_due = np.lexsort((prints["shortest"], prints["due"] * is_late, printer))
    return min(schedule, _back_to_back(problem, printer, by_due), key=lambda timed: timed.goals)


def _back_to_back(problem: ShopProblem, printer: Ints, sequence: Ints) -> Schedule:
    """`sequence` lists the prints by printer, then in the order in which they run."""
    prints, load = problem.prints, loads(problem)
    total = np.zeros(len(problem.printers), np.int64)
    np.add.at(total, printer, load)
    end = np.empty_like(load)
    end[sequence] = np.cumsum(load[sequence])
    end += opening(problem) - (np.cumsum(total) - total)[printer]
    if problem.mixes.max() > 0:
        # Changes between two materials take no time here, but the kernel has to count them.
        return retime(problem, Queues(printer, end - load))
    lateness = int(np.maximum(end - prints["due"], 0) @ prints["weight"])
    return Schedule(
        printer, end - load, end, end, Goals(lateness, int(end.max()), 0, 0, int(end.sum()))
    )
