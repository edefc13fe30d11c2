"""The rule for a set-up: what is loaded and taken out, how long it takes, and who does it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from scheduler.model.fields import fold
from scheduler.model.order import Order
from scheduler.model.shop import Printer, Shop


class SetUp(NamedTuple):
    """`holds` is what the printer has loaded during the print.

    `changes` counts the loads that cost time, which those into an unknown printer do not.
    """

    load: tuple[str, ...]
    unload: tuple[str, ...]
    holds: tuple[str, ...]
    changes: int
    by_itself: bool
    seconds: int


def set_ups(shop: Shop, printer: Printer, queue: Sequence[Order]) -> list[SetUp]:
    """One for each print of a queue. A full printer gives up what it will need latest."""
    wants = [{fold(name): name for name in shop.materials_of(order)} for order in queue]
    uses: defaultdict[str, list[int]] = defaultdict(lambda: [len(queue)])
    for place in reversed(range(len(queue))):
        for material in wants[place]:
            uses[material].append(place)

    held, result = {fold(name): name for name in printer.loaded}, []
    for wanted in wants:
        load = {material: name for material, name in wanted.items() if material not in held}
        changes = len(load) if held else 0
        unload: tuple[str, ...] = ()
        if (excess := len(held) + len(load) - printer.slots) > 0:
            latest_first = sorted(held, key=lambda material: -uses[material][-1])
            unload = tuple(held.pop(material) for material in latest_first[:excess])
        held |= load
        for material in wanted:
            uses[material].pop()
        by_itself = printer.clear_minutes is not None and not load
        seconds = shop.changeover_seconds + changes * shop.material_change_seconds
        if by_itself:
            seconds = round((printer.clear_minutes or 0) * 60)
        result.append(
            SetUp((*load.values(),), unload, (*held.values(),), changes, by_itself, seconds)
        )
    return result
