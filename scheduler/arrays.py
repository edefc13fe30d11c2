"""Translates between the model and the integer arrays that the searches work on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scheduler.model import Clock, InputError, Order, Placement, Plan, Printer, Shop
from scheduler.model.feasibility import TOO_LONG, can_change_material, free_from, release_of
from scheduler.model.fields import fold
from scheduler.model.limits import DAY, MAX_PLAN_SECONDS
from scheduler.model.plan import print_key
from scheduler.search.shop.problem import (
    NEVER,
    NONE,
    PRINT,
    PRINTER,
    Ints,
    Queues,
    Records,
    ShopProblem,
    staffed_hours,
)
from scheduler.search.shop.repair import without_forbidden

Copy = tuple[int, int]
"""An order line, and which of its copies."""


@dataclass(frozen=True)
class Encoding:
    """Print i of `problem` is `copies[i]`, and its printer k is `shop.printers[working[k]]`."""

    orders: Sequence[Order]
    shop: Shop
    clock: Clock
    copies: Sequence[Copy]
    working: Ints
    problem: ShopProblem

    def in_copy_order(self, queues: Queues) -> Queues:
        """Copies of a line are alike, so let the first to start be copy 1."""
        lines = np.array([line for line, _ in self.copies])
        by_start = np.lexsort((queues.printer, queues.setup_start, lines))
        return Queues(queues.printer[by_start], queues.setup_start[by_start])

    def placements(self, queues: Queues) -> list[Placement]:
        printers, starts = self.working[queues.printer].tolist(), queues.setup_start.tolist()
        return [
            Placement(line, copy, printer, start)
            for (line, copy), printer, start in zip(self.copies, printers, starts, strict=True)
        ]

    def queues_of(self, plan: Plan) -> Queues:
        """Where another plan has these prints: `NONE` for one that is new or cannot stay there."""
        index = {fold(self.shop.printers[at].name): k for k, at in enumerate(self.working)}
        printers = {p.name: index.get(fold(p.name), NONE) for p in plan.shop.printers}
        shift = plan.clock.origin - self.clock.origin
        places = {
            plan.key(item): (printers[item.printer], item.setup_start + shift)
            for item in plan.prints
        }
        found = [places.get(print_key(self.orders, *copy), (NONE, 0)) for copy in self.copies]
        printer, setup_start = np.array(found, np.int64).T.copy()
        return Queues(without_forbidden(self.problem, printer), setup_start)


def encode(orders: Sequence[Order], shop: Shop, clock: Clock, copies: Sequence[Copy]) -> Encoding:
    """There must be at least one copy, and its order must have passed `check_feasible`."""
    working = [at for at, printer in enumerate(shop.printers) if not printer.out_of_service]
    machines = [shop.printers[at] for at in working]
    lines, line_of = np.unique([line for line, _ in copies], return_inverse=True)
    wanted = [orders[line] for line in lines.tolist()]

    names = {order.material for order in wanted} | {printer.material for printer in machines}
    numbers = {name: at for at, name in enumerate(sorted({fold(name) for name in names}))}
    material = {name: numbers[fold(name)] if fold(name) else NONE for name in names}
    kinds, allowed = _eligibility(wanted, machines)
    rows = [
        (
            shop.planned_seconds(order),
            material[order.material],
            release_of(order, clock),
            clock.deadline(order.due) if order.due else NEVER,
            order.weight,
            kind,
        )
        for order, kind in zip(wanted, kinds, strict=True)
    ]
    prints = np.array(rows, PRINT)[line_of]
    printers = np.array([(free_from(p, clock), material[p.material]) for p in machines], PRINTER)

    changeover = shop.changeover_seconds
    change = shop.material_change_seconds if can_change_material(wanted, machines) else 0
    staff = shop.staff or 0
    if staff >= min(len(printers), len(prints)) or changeover + change == 0:
        staff = 0
    hours = staffed_hours(*shop.calendar.windows(clock, _horizon(shop, prints, printers)))
    problem = ShopProblem(prints, printers, allowed, hours, changeover, change, staff)
    return Encoding(orders, shop, clock, copies, np.array(working), problem)


def _eligibility(
    orders: Sequence[Order], printers: Sequence[Printer]
) -> tuple[list[int], NDArray[np.bool_]]:
    """Each order's kind, and the printers for each kind. A pin has been checked for its tags."""
    index = {fold(printer.name): at for at, printer in enumerate(printers)}
    kind_of: dict[str | tuple[str, ...], int] = {}
    kinds: list[int] = []
    rows: list[NDArray[np.bool_]] = []
    for order in orders:
        if (key := order.printer or order.needs) not in kind_of:
            kind_of[key] = len(rows)
            if order.printer:
                rows.append(np.arange(len(printers)) == index[fold(order.printer)])
            else:
                rows.append(np.array([printer.can_print(order) for printer in printers]))
        kinds.append(kind_of[key])
    return kinds, np.array(rows)


def _horizon(shop: Shop, prints: Records, printers: Records) -> int:
    """A second by which even the worst sequence is done: one print at a time, a week apart."""
    work = int(prints["duration"].sum()) + len(prints) * shop.changeover_seconds
    if max(work // len(printers), prints["release"].max()) > MAX_PLAN_SECONDS:
        raise InputError(TOO_LONG)
    waits = (len(prints) + len(shop.calendar.closed) + 4) * 8 * DAY
    last_start = int(max(prints["release"].max(), printers["free"].max()))
    return min(last_start + work + waits, MAX_PLAN_SECONDS)
