"""Checks a finished plan against the shop's rules, sharing no code with the search."""

from bisect import bisect_right
from itertools import groupby

from scheduler.model.fields import fold
from scheduler.model.plan import Plan, Print, print_key


class BrokenPlanError(RuntimeError):
    """A plan breaks a rule. This is a fault in printplan, never in the input."""


def check_plan(plan: Plan) -> None:
    """Raise `BrokenPlanError` unless the plan obeys every rule."""
    _check_copies(plan)
    _check_queues(plan)
    _check_staff(plan)
    if plan.lower_bound > plan.makespan:
        raise BrokenPlanError("The lower bound lies after the plan's own finish.")


def _check_copies(plan: Plan) -> None:
    wanted = [
        (line, copy)
        for line, order in enumerate(plan.orders)
        for copy in range(1, order.quantity + 1)
        if not plan.done or print_key(plan.orders, line, copy) not in plan.done
    ]
    if sorted((item.line, item.copy) for item in plan.prints) != wanted:
        raise BrokenPlanError("The plan does not hold every print exactly once.")


def _check_queues(plan: Plan) -> None:
    shop, clock = plan.shop, plan.clock
    changeover, material_change = shop.changeover_seconds, shop.material_change_seconds
    unvisited = {printer.name: printer for printer in shop.printers}
    for name, queue in groupby(plan.prints, key=lambda item: item.printer):
        if (printer := unvisited.pop(name, None)) is None:
            raise BrokenPlanError(f"Printer {name} is unknown, or has two queues.")
        free = max(0, clock.seconds(printer.busy_until)) if printer.busy_until else 0
        loaded = fold(printer.material)
        for item in queue:
            order = plan.orders[item.line]
            material = fold(order.material)
            changes = bool(loaded and material and loaded != material)
            if not printer.can_print(order):
                raise _broken(plan, item, "the printer cannot run it")
            if item.setup_start < free:
                raise _broken(plan, item, "the printer is still busy")
            if order.not_before and item.setup_start < clock.seconds(order.not_before):
                raise _broken(plan, item, "it is set up before its not-before date")
            if item.start - item.setup_start != changeover + changes * material_change:
                raise _broken(plan, item, "its set-up has the wrong length")
            if item.end - item.start != shop.planned_seconds(order):
                raise _broken(plan, item, "it has the wrong print time")
            window = bisect_right(plan.windows.opens, item.setup_start) - 1
            if window < 0 or item.start > plan.windows.closes[window]:
                raise _broken(plan, item, "its set-up is outside staffed hours")
            free, loaded = item.end, material or loaded


def _check_staff(plan: Plan) -> None:
    if plan.shop.staff is None:
        return
    events = [(item.setup_start, 1) for item in plan.prints]
    events += [(item.start, -1) for item in plan.prints]
    at_work = 0
    for second, step in sorted(events):
        at_work += step
        if at_work > plan.shop.staff:
            raise BrokenPlanError(f"Too many set-ups overlap at {plan.clock.local(second)}.")


def _broken(plan: Plan, item: Print, rule: str) -> BrokenPlanError:
    return BrokenPlanError(f"{plan.orders[item.line].label} on {item.printer}: {rule}.")
