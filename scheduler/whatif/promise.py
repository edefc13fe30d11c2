"""When can I promise this order?"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from scheduler.model import InputError, Order, Plan
from scheduler.whatif.study import Study

BASE_SECONDS, TRY_SECONDS, RUSH_SECONDS = 2.0, 1.1, 2.0
MOST_TRIES = 7
CLOSE_ENOUGH_SECONDS = 300


class Slip(NamedTuple):
    """An order that a rush would make late, or later than it is."""

    order: str
    due: datetime
    ready_before: datetime
    ready_after: datetime


class Offer(NamedTuple):
    """`orders` are the new lines as they would be added, and end the orders of `plan`."""

    ready: datetime
    orders: tuple[Order, ...]
    plan: Plan
    slips: tuple[Slip, ...] = ()


class Promise(NamedTuple):
    """`delay` is how much later the other orders all end under the safe offer, in seconds."""

    asked: tuple[Order, ...]
    delay: int
    safe: Offer
    rush: Offer | None


def promise(study: Study, new: Sequence[Order]) -> Iterator[tuple[Promise, float]]:
    """Halves the gap between a date that is known to be safe and one that is out of reach.

    A date is safe when a plan has no lateness once every other order's due date has been put
    back to when it is ready now, if that is later.
    """
    asked, new = tuple(new), [replace(order, id=None, due=None) for order in new]
    alone = study.plan(TRY_SECONDS / 3, None, orders=new)
    base = study.plan(BASE_SECONDS, study.floor_plan, keep_close=True)
    clock, before = base.clock, _ready_by_line(base)
    others = [
        replace(order, due=clock.moment(max(clock.deadline(order.due), before[line])))
        if order.due and line in before
        else order
        for line, order in enumerate(base.orders)
    ]

    def with_new(kept: Sequence[Order], **changes: Any) -> list[Order]:
        return [*kept, *(replace(order, **changes) for order in new)]

    def ready(plan: Plan) -> int:
        return max(item.ready for item in plan.prints if item.line >= len(others))

    def offer(plan: Plan, **changes: Any) -> Offer:
        due = clock.local(-(-ready(plan) // 60) * 60)
        return Offer(due, tuple(with_new((), due=due, **changes)), plan)

    def answer(safe: Plan, rush: Offer | None = None) -> Promise:
        rest = max((p.end for p in safe.outstanding if p.line < len(others)), default=0)
        return Promise(asked, max(0, rest - base.finish), offer(safe), rush)

    best = study.plan(0, base, orders=with_new(others))
    if best.score.weighted_lateness:
        # Its set-ups took hands that others needed; after everything else it can harm no one.
        last = clock.moment(base.makespan)
        held = [
            replace(order, not_before=max(clock.wall(last), clock.wall(order.not_before or last)))
            for order in new
        ]
        best = study.plan(TRY_SECONDS, base, orders=[*others, *held])
    if best.score.weighted_lateness:
        raise InputError(
            "No date was found that keeps the other orders safe. Plan, then ask again."
        )
    yield answer(best), 0.2

    out_of_reach = target = max(item.ready for item in alone.prints)
    for tried in range(1, MOST_TRIES + 1):
        if target >= ready(best) or study.control.stopped:
            break
        trial = study.plan(TRY_SECONDS, best, orders=with_new(others, due=clock.moment(target)))
        if not any(item.late for item in trial.prints if item.line < len(others)):
            best = min(best, trial, key=ready)
        if trial.score.weighted_lateness:
            out_of_reach = best.windows.staffed_from(target + 1)
        yield answer(best), 0.2 + 0.6 * tried / MOST_TRIES
        if ready(best) - out_of_reach < CLOSE_ENOUGH_SECONDS:
            target = out_of_reach
        else:
            target = (out_of_reach + ready(best)) // 2
    if study.control.stopped:
        return

    soonest = clock.moment(max(item.ready for item in alone.prints))
    rushed = study.plan(
        RUSH_SECONDS, best, orders=with_new(base.orders, due=soonest, priority="rush")
    )
    slips = _slips(base, rushed)
    if ready(rushed) >= ready(best) or not slips:
        best = rushed = min(best, rushed, key=ready)
        slips = ()
    yield answer(best, offer(rushed, priority="rush")._replace(slips=slips)), 1.0


def _ready_by_line(plan: Plan) -> dict[int, int]:
    by_time = sorted(plan.prints, key=lambda item: item.ready)
    return {item.line: item.ready for item in by_time}


def _slips(base: Plan, rushed: Plan) -> tuple[Slip, ...]:
    clock, after = base.clock, _ready_by_line(rushed)
    return tuple(
        Slip(order.label, clock.wall(order.due), clock.local(ready), clock.local(after[line]))
        for line, ready in _ready_by_line(base).items()
        if (order := base.orders[line]).due and after[line] > max(ready, clock.deadline(order.due))
    )
