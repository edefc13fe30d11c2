"""A plan seen by order and by material."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from scheduler.model.fields import fold
from scheduler.model.plan import Plan, Print


class OrderOutlook(NamedTuple):
    """All lines that share an order number. `ready` is in the plan's seconds.

    `slack` is the fewest seconds to spare over its prints, negative when one is late, and `due`
    is that print's, in local time. Both are None for an order with no due date.
    """

    order: str
    lines: tuple[int, ...]
    prints: int
    ready: int
    due: datetime | None
    slack: int | None

    @property
    def is_late(self) -> bool:
        return self.slack is not None and self.slack < 0


class FinishAndLateness(NamedTuple):
    """Enough of a plan to compare another with."""

    finish: int
    late_prints: int


Outcome = FinishAndLateness


class Filament(NamedTuple):
    """`grams` covers the prints whose weight is known; `unweighed` counts the others."""

    material: str
    grams: float
    unweighed: int


def order_outlooks(plan: Plan) -> list[OrderOutlook]:
    """Late orders first, the latest leading; then by slack; then those with no due date."""
    by_order: defaultdict[str, list[Print]] = defaultdict(list)
    for item in plan.outstanding:
        by_order[plan.orders[item.line].label].append(item)
    clock = plan.clock
    dues = [clock.wall(order.due) if order.due else None for order in plan.orders]
    deadlines = [clock.deadline(order.due) if order.due else 0 for order in plan.orders]
    outlooks = []
    for label, prints in by_order.items():
        margins = [(deadlines[p.line] - p.ready, dues[p.line]) for p in prints if dues[p.line]]
        slack, due = min(margins) if margins else (None, None)
        lines = tuple(sorted({item.line for item in prints}))
        ready = max(item.ready for item in prints)
        outlooks.append(OrderOutlook(label, lines, len(prints), ready, due, slack))
    return sorted(outlooks, key=lambda order: (order.slack is None, order.slack, order.ready))


def late_orders(plan: Plan) -> set[str]:
    return {plan.orders[item.line].label for item in plan.outstanding if item.late}


def filament_needed(plan: Plan) -> list[Filament]:
    """Heaviest first. Empty when no print's weight is known."""
    totals: dict[str, Filament] = {}
    for item in plan.prints:
        order = plan.orders[item.line]
        key = fold(order.material)
        name, grams, unweighed = totals.get(key, (order.material, 0.0, 0))
        totals[key] = Filament(name, grams + (order.grams or 0), unweighed + (order.grams is None))
    if not any(total.grams for total in totals.values()):
        return []
    return sorted(totals.values(), key=lambda total: -total.grams)
