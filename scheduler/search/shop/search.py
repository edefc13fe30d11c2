"""The default engine under shop rules."""

from collections.abc import Sequence
from typing import NamedTuple

from scheduler.search.pacer import Pacer
from scheduler.search.shop.bounds import quick_bounds
from scheduler.search.shop.dispatch import Rule, dispatch
from scheduler.search.shop.problem import Problem, Queues, Schedule

_STARTING_RULES = (
    Rule("due", fit=True, same_material=True),
    Rule("due", fit=True),
    Rule("longest", fit=True),
    Rule("list"),
)


class Outcome(NamedTuple):
    """`optimal`: no plan has less lateness, and none with as little ends sooner."""

    schedule: Schedule
    lower_bound: int
    optimal: bool


def judged(problem: Problem, schedule: Schedule) -> Outcome:
    """A schedule with what the quick bounds can say about it."""
    bounds = quick_bounds(problem, schedule.goals.finish)
    return Outcome(schedule, bounds.finish, schedule.goals[:2] == bounds)


def search(
    problem: Problem,
    pacer: Pacer,
    *,
    seed: int,
    starts: Sequence[Schedule] = (),
    home: Queues | None = None,
    known_bound: int = 0,
) -> Outcome:
    tried = [*starts, *(dispatch(problem, rule) for rule in _STARTING_RULES)]
    return judged(problem, min(tried, key=lambda schedule: schedule.goals))
