"""Each printer's state and next task, from the floor's plan and what has happened since."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from scheduler.floor.situation import stranded_orders
from scheduler.model import Order, Plan, Print, Printer, PrintKey, Shop
from scheduler.model.attempt import Attempt
from scheduler.model.instructions import instruction


@dataclass(frozen=True, slots=True)
class Task:
    """A set-up still to do. `order` is the line as it is now, which may have been edited."""

    planned: Print
    key: PrintKey
    order: Order
    words: str
    is_retry: bool


@dataclass(frozen=True, slots=True)
class Station:
    """A printer now. `free_at` is in the plan's seconds, and None when nothing is printing."""

    printer: Printer
    running: Attempt | None
    free_at: int | None
    queue: tuple[Task, ...]

    @property
    def needs_someone_at(self) -> int | None:
        if self.free_at is not None:
            return self.free_at
        return self.queue[0].planned.setup_start if self.queue else None


@dataclass(frozen=True, slots=True)
class Board:
    """`now` is in the plan's seconds. `unplanned` counts ordered prints that are in no queue,
    but for those of `stranded` orders, which wait for a printer that is out of service.
    """

    plan: Plan
    now: int
    stations: tuple[Station, ...]
    finished: int
    unplanned: int
    stranded: tuple[Order, ...]

    def in_time_order(self) -> list[Station]:
        """The printers that need someone, soonest first."""
        busy = [station for station in self.stations if station.needs_someone_at is not None]
        return sorted(busy, key=lambda station: station.needs_someone_at or 0)

    def tasks(self) -> list[Task]:
        waiting = (task for station in self.stations for task in station.queue)
        return sorted(waiting, key=lambda task: task.planned.setup_start)


def board(
    plan: Plan, orders: Sequence[Order], shop: Shop, attempts: Sequence[Attempt], now: datetime
) -> Board:
    lines = {order.id: order for order in orders}
    taken = {attempt.key for attempt in attempts if attempt.state != "failed"}
    failed = {attempt.key for attempt in attempts if attempt.state == "failed"}
    running = {attempt.printer: attempt for attempt in attempts if attempt.state == "running"}
    used = {attempt.printer for attempt in attempts}

    def is_ordered(key: PrintKey) -> bool:
        return key[0] in lines and key[1] <= lines[key[0]].quantity

    planned: defaultdict[str, list[Print]] = defaultdict(list)
    for item in plan.outstanding:
        if is_ordered(key := plan.key(item)) and key not in taken:
            planned[item.printer].append(item)

    # A printer that has been removed stays until the print on it is marked done or failed.
    names = {printer.name for printer in shop.printers}
    removed = [Printer(name, out_of_service=True) for name in running if name not in names]
    second = plan.clock.seconds(now)
    stations = []
    for printer in (*shop.printers, *removed):
        queue: list[Task] = []
        loaded = printer.material
        for item in planned[printer.name]:
            key = plan.key(item)
            if not printer.can_print(order := lines[key[0]]):
                continue
            in_use = bool(queue or printer.name in used or printer.busy_until)
            words = instruction(order, item.copy, loaded, bed_in_use=in_use)
            queue.append(Task(item, key, order, words, key in failed))
            loaded = order.material or loaded
        attempt = running.get(printer.name)
        stations.append(
            Station(printer, attempt, _free_at(plan, printer, attempt, second), (*queue,))
        )

    taken_of = Counter(key[0] for key in taken if is_ordered(key))
    left = {order: order.quantity - taken_of[order.id or 0] for order in orders}
    stranded = stranded_orders([order for order in orders if left[order]], shop)
    to_start = sum(left.values()) - sum(left[order] for order in stranded)
    queued = sum(len(station.queue) for station in stations)
    finished = sum(attempt.state == "done" and is_ordered(attempt.key) for attempt in attempts)
    return Board(plan, second, tuple(stations), finished, to_start - queued, tuple(stranded))


def _free_at(plan: Plan, printer: Printer, running: Attempt | None, now: int) -> int | None:
    if running:
        return plan.clock.seconds(running.expected_end)
    if printer.busy_until and (until := plan.clock.seconds(printer.busy_until)) > now:
        return until
    return None
