"""What no plan can do, found before any search: impossible input, and orders bound to be late."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from scheduler.model.calendar import FOREVER, Clock, Windows
from scheduler.model.errors import InputError
from scheduler.model.fields import fold
from scheduler.model.limits import DAY, MAX_PLAN_SECONDS, MAX_PRINTS
from scheduler.model.order import Order
from scheduler.model.shop import Printer, Shop
from scheduler.model.words import span

TOO_LONG = (
    f"This plan would run for more than {MAX_PLAN_SECONDS // (365 * DAY)} years. Check the print "
    "times, quantities and dates, or add printers or staffed hours."
)


def check_print_count(count: int) -> None:
    if count > MAX_PRINTS:
        raise InputError(
            f"These orders come to {count:,} prints, and one plan holds at most {MAX_PRINTS:,}. "
            "Check the quantities, or plan the orders in parts."
        )


def check_feasible(orders: Sequence[Order], shop: Shop) -> None:
    """Raise `InputError`, naming the cause, if one of the orders can never be printed."""
    if not orders:
        return
    working = [printer for printer in shop.printers if not printer.out_of_service]
    if not working:
        raise InputError("Every printer is out of service. Put at least one back in service.")
    by_name = {fold(printer.name): printer for printer in shop.printers}
    for order in {(order.needs, order.printer): order for order in reversed(orders)}.values():
        if order.printer:
            _check_pin(order, by_name.get(fold(order.printer)))
        else:
            _check_needs(order, shop)
    _check_setup_fits(shop, can_change_material(orders, working))


def can_change_material(orders: Iterable[Order], printers: Iterable[Printer]) -> bool:
    wanted = {fold(name) for name in {order.material for order in orders}} - {""}
    loaded = {fold(printer.material) for printer in printers} - {""}
    return bool(wanted) and len(wanted | loaded) > 1


def _named(order: Order) -> str:
    return f"Order {order.label}" if order.label else "An order"


def _tag_words(tags: Sequence[str]) -> str:
    return f"the tag{'s' if len(tags) > 1 else ''} {' and '.join(map(repr, tags))}"


def _check_pin(order: Order, printer: Printer | None) -> None:
    pinned = f"{_named(order)} is pinned to printer {order.printer!r}"
    if printer is None:
        raise InputError(
            f"{pinned}, but the shop has no such printer. Correct the name, or remove the pin."
        )
    if printer.out_of_service:
        raise InputError(
            f"{pinned}, which is out of service. Put it back in service, or remove the pin."
        )
    if missing := [tag for tag in order.needs if tag not in printer.tags]:
        raise InputError(
            f"{pinned}, which lacks {_tag_words(missing)}. Tag the printer, or remove the pin."
        )


def _check_needs(order: Order, shop: Shop) -> None:
    if any(printer.can_print(order) for printer in shop.printers):
        return
    tagged = [printer for printer in shop.printers if set(order.needs) <= set(printer.tags)]
    if tagged:
        raise InputError(
            f"{_named(order)} needs {_tag_words(order.needs)}, and every such printer is out of "
            f"service. Put {tagged[0].name} back in service, or change what the order needs."
        )
    known = {tag for printer in shop.printers for tag in printer.tags}
    unknown = [tag for tag in order.needs if tag not in known]
    raise InputError(
        f"{_named(order)} needs {_tag_words(unknown or order.needs)}, which no "
        f"{'' if unknown else 'single '}printer has. Tag a printer, or change what the order needs."
    )


def _check_setup_fits(shop: Shop, with_change: bool) -> None:
    # Ordinary weeks: no closed dates, no clock change, and no window cut short by the start.
    weeks = replace(shop.calendar, closed=()).windows(Clock(datetime(2001, 1, 1), "UTC"), 14 * DAY)
    longest = max(closes - opens for opens, closes in zip(*weeks, strict=True))
    length, what = shop.changeover_seconds, "A set-up"
    if with_change and length <= longest:
        length, what = length + shop.material_change_seconds, "A set-up with a material change"
    if length > longest:
        raise InputError(
            f"{what} takes {span(length)}, but the longest staffed window is {span(longest)}. "
            "Lengthen the staffed hours, or shorten the set-up times."
        )


def free_from(printer: Printer, clock: Clock) -> int:
    return max(0, clock.seconds(printer.busy_until)) if printer.busy_until else 0


def release_of(order: Order, clock: Clock) -> int:
    return max(0, clock.seconds(order.not_before)) if order.not_before else 0


class _Machine(NamedTuple):
    free: int
    loaded: str


def unavoidably_late(orders: Sequence[Order], shop: Shop, clock: Clock) -> set[int]:
    """The lines that would be late even with the whole shop to themselves.

    A line that no printer can run is left to `check_feasible`.
    """
    dues = {line: clock.deadline(order.due) for line, order in enumerate(orders) if order.due}
    dues = {line: due for line, due in dues.items() if due < MAX_PLAN_SECONDS}
    windows = shop.calendar.windows(clock, max([0, *dues.values()]))
    machines: dict[tuple[tuple[str, ...], str], list[_Machine]] = {}
    late = set()
    for line, due in dues.items():
        order = orders[line]
        if (kind := (order.needs, order.printer)) not in machines:
            able = (printer for printer in shop.printers if printer.can_print(order))
            machines[kind] = sorted(_Machine(free_from(p, clock), fold(p.material)) for p in able)
        release = release_of(order, clock)
        if machines[kind] and not _fits(order, shop, windows, machines[kind], release, due):
            late.add(line)
    return late


def _fits(
    order: Order, shop: Shop, windows: Windows, machines: list[_Machine], release: int, due: int
) -> bool:
    """Whether all copies can be ready by `due`, with each printer running them back to back."""
    seconds, changeover = shop.planned_seconds(order), shop.changeover_seconds
    material, left = fold(order.material), order.quantity

    def on_time(start: int) -> bool:
        return start + seconds <= due and windows.staffed_from(start + seconds) <= due

    for free, loaded in machines:
        start = _setup_end(windows, max(free, release), changeover)
        if not on_time(start):
            break
        if loaded and material and loaded != material:
            # Another order may load the material before this one's not-before date.
            start = max(start, _setup_end(windows, free, changeover + shop.material_change_seconds))
        while on_time(start):
            if (left := left - 1) == 0:
                return True
            start = _setup_end(windows, start + seconds, changeover)
    return False


def _setup_end(windows: Windows, earliest: int, length: int) -> int:
    for window in range(bisect_left(windows.closes, earliest), len(windows.closes)):
        if (end := max(earliest, windows.opens[window]) + length) <= windows.closes[window]:
            return end
    return FOREVER
