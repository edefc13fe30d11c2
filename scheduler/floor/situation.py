"""The shop as it stands at one moment, in the form that planning takes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from scheduler.model import Clock, Order, Plan, PrintKey, Shop
from scheduler.model.attempt import Attempt


class Situation(NamedTuple):
    """Running prints keep their printers busy in `shop`, and count as `done` with the finished."""

    orders: tuple[Order, ...]
    shop: Shop
    done: frozenset[PrintKey]
    now: datetime

    @property
    def prints_left(self) -> int:
        return sum(order.quantity for order in self.orders) - len(self.done)

    @property
    def orders_left(self) -> list[Order]:
        """The lines that have a copy still to start."""
        taken = Counter(line_id for line_id, _ in self.done)
        return [order for order in self.orders if taken[order.id or 0] < order.quantity]


def situation(
    orders: Sequence[Order], shop: Shop, attempts: Sequence[Attempt], now: datetime
) -> Situation:
    now = now.replace(second=0, microsecond=0)
    ends = {a.printer: a.expected_end for a in attempts if a.state == "running"}
    printers = tuple(
        replace(printer, busy_until=ends[printer.name]) if printer.name in ends else printer
        for printer in shop.printers
    )
    quantities = {order.id: order.quantity for order in orders}
    done = frozenset(
        a.key for a in attempts if a.state != "failed" and a.key[1] <= quantities.get(a.key[0], 0)
    )
    local_now = Clock(now, shop.timezone).moment(0)
    return Situation(tuple(orders), replace(shop, printers=printers), done, local_now)


def changed_inputs(
    plan: Plan, settings: Shop, orders: Sequence[Order], shop: Shop, attempts: Sequence[Attempt]
) -> list[str]:
    """Which of the orders and the shop's `settings` are no longer as they were for the plan."""
    # Loading a material to start a print is following the plan, not changing the shop.
    worked = {a.printer for a in attempts if a.state != "done" or a.key not in plan.done}

    def comparable(version: Shop) -> Shop:
        printers = (replace(p, material="") if p.name in worked else p for p in version.printers)
        return replace(version, printers=tuple(printers))

    differences = {
        "the orders": plan.orders != tuple(orders),
        "the shop's settings": comparable(settings) != comparable(shop),
    }
    return [name for name, differs in differences.items() if differs]
