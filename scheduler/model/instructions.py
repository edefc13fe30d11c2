"""What a person does at a printer, worded for the floor, the run sheets and the calendar."""

from collections.abc import Iterator

from scheduler.model.fields import fold
from scheduler.model.order import Order
from scheduler.model.plan import Plan, Print
from scheduler.model.words import print_label


def instruction(order: Order, copy: int, loaded: str, *, bed_in_use: bool) -> str:
    """
    >>> order = Order(order="A1043", seconds=60, quantity=3, material="PETG black")
    >>> instruction(order, 2, "PLA red", bed_in_use=True)
    'clear the bed, load PETG black, start A1043, 2 of 3'
    """
    steps = ["clear the bed"] if bed_in_use else []
    if order.material and fold(order.material) != fold(loaded):
        steps.append(f"load {order.material}")
    return ", ".join([*steps, f"start {print_label(order, copy)}"])


def instructions(plan: Plan) -> Iterator[tuple[Print, str]]:
    """Every print of the plan, with what its set-up takes."""
    printers = {printer.name: printer for printer in plan.shop.printers}
    loaded = {name: printer.material for name, printer in printers.items()}
    for item in plan.prints:
        order = plan.orders[item.line]
        in_use = item.position > 1 or printers[item.printer].busy_until is not None
        yield item, instruction(order, item.copy, loaded[item.printer], bed_in_use=in_use)
        loaded[item.printer] = order.material or loaded[item.printer]
