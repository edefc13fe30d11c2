"""How many printers do I need?"""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from scheduler.model import Plan, Printer
from scheduler.model.feasibility import check_feasible
from scheduler.model.limits import MAX_PRINTERS
from scheduler.model.outlook import late_orders
from scheduler.whatif.study import Study

SECONDS_A_COUNT = 0.6
FIRST_COUNTS, MOST_COUNTS = 12, 22
NO_REAL_GAIN = 0.01


class Point(NamedTuple):
    printers: int
    finish: datetime
    seconds: int
    late_orders: int


class PrinterCurve(NamedTuple):
    """`enough` is the fewest printers found that finish by `deadline`, or, with no deadline, that
    leave no order late. Past `plateau`, more save no late order and under 1% of the time.
    """

    points: list[Point]
    owned: int
    deadline: datetime | None
    enough: int | None
    plateau: int | None


def printer_curve(study: Study, deadline: datetime | None) -> Iterator[tuple[PrinterCurve, float]]:
    """Tries a spread of counts, then closes in on the two that answer the question."""
    check_feasible(study.present.orders_left, study.present.shop)
    fleet, fewest = _most_needed_first(study)
    owned = len(fleet)
    buyable = MAX_PRINTERS - len(study.present.shop.printers)
    most = min(owned + study.present.prints_left, owned + buyable)
    spread = np.geomspace(fewest, most, FIRST_COUNTS - 2).round().astype(int).tolist()
    waiting = sorted({*spread, owned, min(owned + 1, most)})
    plans: dict[int, Plan] = {}
    while waiting and len(plans) < MOST_COUNTS and not study.control.stopped:
        count = waiting.pop(0)
        below = [plans[other] for other in plans if other < count]
        start = min(below, key=lambda plan: plan.score, default=None)
        if count == owned and study.floor_plan:
            floor = study.plan(0, study.floor_plan)
            start = floor if start is None or floor.score < start.score else start
        plans[count] = study.plan(
            SECONDS_A_COUNT, start, shop=study.with_more_printers(fleet, count)
        )

        points = _never_worse(plans)
        is_spread_done = most in plans
        enough = _first(points, _meets(deadline))
        plateau = _first(points, _as_good_as(points[-1])) if is_spread_done else None
        curve = PrinterCurve(points, owned, deadline, enough, plateau)
        if not waiting:
            waiting = _untried_below(enough, plans) or _untried_below(plateau, plans)
        yield curve, len(plans) / MOST_COUNTS


def _most_needed_first(study: Study) -> tuple[list[Printer], int]:
    """The working printers, led by those that the orders or a running print need; and how many."""
    printers = study.working_printers
    kinds = {(order.printer, order.needs): order for order in study.present.orders_left}
    essential: list[Printer] = []
    for order in sorted(kinds.values(), key=lambda order: (not order.printer, -len(order.needs))):
        if not any(printer.can_print(order) for printer in essential):
            able = (printer for printer in printers if printer.can_print(order))
            essential.append(max(able, key=lambda printer: len(printer.tags)))
    busy = {attempt.printer for attempt in study.present.running}
    essential += [p for p in printers if p.name in busy and p not in essential]
    others = [printer for printer in printers if printer not in essential]
    return essential + sorted(others, key=lambda printer: -len(printer.tags)), len(essential)


def _never_worse(plans: dict[int, Plan]) -> list[Point]:
    """A plan for fewer printers is a plan for more, so it stands until one is no worse in both."""
    points: list[Point] = []
    for count, plan in sorted(plans.items()):
        point = Point(count, plan.clock.local(plan.finish), plan.finish, len(late_orders(plan)))
        if points and (
            point.seconds > points[-1].seconds or point.late_orders > points[-1].late_orders
        ):
            point = points[-1]._replace(printers=count)
        points.append(point)
    return points


def _meets(deadline: datetime | None) -> Callable[[Point], bool]:
    return lambda point: point.finish <= deadline if deadline else point.late_orders == 0


def _as_good_as(best: Point) -> Callable[[Point], bool]:
    near = best.seconds * (1 + NO_REAL_GAIN)
    return lambda point: point.late_orders == best.late_orders and point.seconds <= near


def _first(points: Sequence[Point], holds: Callable[[Point], bool]) -> int | None:
    return next((point.printers for point in points if holds(point)), None)


def _untried_below(count: int | None, tried: dict[int, Plan]) -> list[int]:
    """The middle of the gap under `count`, if there is one."""
    if count is None:
        return []
    previous = max((other for other in tried if other < count), default=count)
    return [(previous + count) // 2] if count - previous > 1 else []
