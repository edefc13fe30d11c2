"""How an upload relates to the stored orders, as when it is a newer copy of the same sheet."""

from collections import defaultdict, deque
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from scheduler.model import Order

_DETAILS = ("quantity", "material", "due", "not_before", "priority", "needs", "printer", "grams")
_BLANK = Order(order="", seconds=1)


class Overlap:
    """`given` names the fields that the upload has a column for."""

    def __init__(
        self, stored: Sequence[Order], arriving: Sequence[Order], given: Collection[str]
    ) -> None:
        by_id = {order.id: order for order in stored}
        twins = [by_id.get(line_id) for line_id in matching_ids(stored, arriving)]
        if given and {"order", "name", "sku"}.isdisjoint(given):
            # Every such file numbers its lines from "Order 1", so only the time tells them apart.
            twins = [
                twin if twin and twin.seconds == order.seconds else None
                for order, twin in zip(arriving, twins, strict=True)
            ]
        self._pairs = list(zip(arriving, twins, strict=True))
        self._absent = [name for name in _DETAILS if name not in given]
        self.repeated_ids = {twin.id for twin in twins if twin}
        self.new_lines = [order for order, twin in self._pairs if twin is None]

    def details_at_risk(self) -> list[str]:
        """The fields that repeated lines have in the store and the upload says nothing of."""
        found = {name for order, twin in self._pairs for name in self._lacking(order, twin)}
        return [name for name in self._absent if name in found]

    def with_stored_details(self) -> list[Order]:
        return [
            replace(order, **details) if (details := self._lacking(order, twin)) else order
            for order, twin in self._pairs
        ]

    def _lacking(self, order: Order, twin: Order | None) -> dict[str, Any]:
        return {
            name: getattr(twin, name)
            for name in (self._absent if twin else ())
            if getattr(order, name) == getattr(_BLANK, name) != getattr(twin, name)
        }


def matching_ids(old: Sequence[Order], new: Sequence[Order]) -> list[int | None]:
    ids: defaultdict[tuple[object, ...], deque[int | None]] = defaultdict(deque)
    for order in old:
        ids[order.order, order.name, order.sku].append(order.id)
    alike = (ids[order.order, order.name, order.sku] for order in new)
    return [waiting.popleft() if waiting else None for waiting in alike]
