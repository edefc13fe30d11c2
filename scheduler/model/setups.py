"""The rules for a set-up: what is loaded and taken out, how long it takes, who does it and when.

`search/shop/step.py` states the same rules for the kernels.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from scheduler.model.calendar import Windows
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

    def earliest(self, windows: Windows, second: int) -> int:
        """Its first start at or after `second`. One by hand must lie within a staffed window."""
        return second if self.by_itself else windows.first_room(second, self.seconds)


def set_up_for(shop: Shop, printer: Printer, changes: int) -> SetUp:
    """How long that many changes take and who makes them, with no materials named."""
    if printer.clear_seconds is not None and not changes:
        return SetUp((), (), (), 0, True, printer.clear_seconds)
    seconds = shop.changeover_seconds + changes * shop.material_change_seconds
    return SetUp((), (), (), changes, False, seconds)


def set_ups(shop: Shop, printer: Printer, queue: Sequence[Order]) -> list[SetUp]:
    """One for each print of a queue.

    A full printer gives up what it will need latest. One whose material is unknown is filled, at
    no cost, with what it will need first.
    """
    by_text = {order.material: order for order in queue}
    needs = {
        text: {fold(name): name for name in shop.materials_of(order)}
        for text, order in by_text.items()
    }
    wants = [needs[order.material] for order in queue]
    uses: defaultdict[str, list[int]] = defaultdict(lambda: [len(queue)])
    for place in reversed(range(len(queue))):
        for material in wants[place]:
            uses[material].append(place)

    held, result = {fold(name): name for name in printer.loaded}, []
    idle = set_up_for(shop, printer, 0)._replace(holds=printer.loaded)
    for place, wanted in enumerate(wants):
        if wanted.keys() <= held.keys():
            result.append(idle)
        else:
            load = {key: name for key, name in wanted.items() if key not in held}
            changes = len(load) if held else 0
            if not held:
                load = _first_needed(wants[place:], max(printer.slots, len(load)))
            excess = max(0, len(held) + len(load) - printer.slots)
            latest_first = sorted(held, key=lambda material: -uses[material][-1])
            unload = [held.pop(material) for material in latest_first[:excess]]
            held |= load
            idle = SetUp((), (), (*held.values(),), *idle[3:])
            result.append(
                SetUp(
                    (*load.values(),),
                    (*unload,),
                    idle.holds,
                    *set_up_for(shop, printer, changes)[3:],
                )
            )
        for material in wanted:
            uses[material].pop()
    return result


def _first_needed(wants: Sequence[dict[str, str]], count: int) -> dict[str, str]:
    found: dict[str, str] = {}
    for material, name in (entry for wanted in wants for entry in wanted.items()):
        found.setdefault(material, name)
        if len(found) == count:
            break
    return found
