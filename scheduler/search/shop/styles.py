"""What each of the two chains anneals, stage by stage. Nothing here depends on the unit of time."""

from typing import NamedTuple

from scheduler.search.shop.anneal import Weights
from scheduler.search.shop.bounds import common_step
from scheduler.search.shop.cooling import Style
from scheduler.search.shop.problem import Problem


class _Temper(NamedTuple):
    """Costs in seconds for each second of a term; from `heat` on, in mean prints for each one."""

    lateness: float
    overrun: float
    end: float
    heat: float
    change: float
    moved: float


_TEMPERS = (
    _Temper(lateness=12, overrun=3, end=0.03, heat=0.04, change=0.003, moved=0.02),
    _Temper(lateness=4, overrun=1, end=0.005, heat=0.04, change=0.003, moved=0.003),
)
_UNDERCUT = 0.002
# A material change also keeps other printers waiting for staff, which a move does not see.
_STAFF_TIME = 0.5

# Polishing counts in material changes. One chain may not lose a second; the other may stray.
_POLISH_HEAT, _POLISH_MOVED, _POLISH_READY = 0.4, 0.3, 0.01
_POLISH_GRIPS = (1e7, 70.0)


def _mean_print(problem: Problem) -> float:
    return float(problem.prints["duration"].mean()) + problem.changeover


def for_finish(problem: Problem, lower_bound: int) -> list[Style]:
    mean = _mean_print(problem)
    staff_time = _STAFF_TIME * problem.material_change if problem.staff else 0.0
    return [
        Style(
            Weights(
                lateness=float(temper.lateness),
                overrun=float(temper.overrun),
                end=temper.end,
                changes=temper.change * mean + staff_time,
                moved=temper.moved * mean,
                total_ready=0.0,
                undercut=max(common_step(problem), int(_UNDERCUT * mean)),
                lower_bound=lower_bound,
            ),
            temper.heat * mean,
        )
        for temper in _TEMPERS
    ]


def for_polish(problem: Problem, lower_bound: int) -> list[Style]:
    mean = _mean_print(problem)
    return [
        Style(
            Weights(
                lateness=grip / mean,
                overrun=grip / mean,
                end=0.0,
                changes=1.0,
                moved=_POLISH_MOVED,
                total_ready=_POLISH_READY / mean,
                undercut=0,
                lower_bound=lower_bound,
            ),
            _POLISH_HEAT,
        )
        for grip in _POLISH_GRIPS
    ]
