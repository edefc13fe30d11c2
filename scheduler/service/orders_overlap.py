"""How an upload relates to the order book, as when it is a newer copy of the same sheet."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from scheduler.model import Order
from scheduler.model.fields import fold
from scheduler.service.orders_pairing import Arrival, KnownLine, pair
from scheduler.service.shipping import LineProgress, line_progress, progress_of
from scheduler.store import Store

DETAILS = {
    "seconds": "print time",
    "quantity": "quantity",
    "material": "material",
    "due": "due date",
    "not_before": "not-before date",
    "priority": "priority",
    "needs": "needs",
    "printer": "only on printer",
    "runs_on": "runs on",
    "model_times": "times by model",
    "customer": "customer",
    "note": "note",
    "grams": "grams",
    "sku": "SKU",
}
"""The fields in which two versions of a line can differ, and what a person calls them."""

_BLANK = Order(order="", seconds=1)


class Keep(NamedTuple):
    """What Replace leaves alone: `details` that the file has no column for, and `typed` lines."""

    details: bool = True
    typed: bool = True


class Overlap:
    """The upload's lines are `new`, `repeated` from the open ones, or `finished` before.

    `reopened` are closed lines of which it now asks for more. The open lines that it lacks are
    `missing`, if they came from a file, or `typed`. `revision` is that of the orders it saw.
    """

    def __init__(
        self, store: Store, arrivals: Sequence[Arrival], answers: Mapping[int, int | None]
    ) -> None:
        with store.database.reading():
            self.revision, self.stored = store.orders.snapshot()
            open_lines, typed_ids = line_progress(store), store.orders.typed_ids()
            tallies = store.orders.tallies(closed=True)
            closed = [progress_of(c.line, tallies.get(c.line.id)) for c in store.orders.closed()]
            self._printers = {fold(printer.name) for printer in store.shop.get().printers}
        known = [*map(KnownLine, open_lines), *(KnownLine(each, True) for each in closed[::-1])]
        pairing = pair(known, arrivals, answers)
        self.doubts, self.open_doubts = pairing.doubts, pairing.open_doubts

        self.new: list[Order] = []
        self.finished: list[Order] = []
        self.repeated: list[tuple[Order, Arrival]] = []
        self.reopened: list[tuple[Order, Order]] = []
        for at, arrival in enumerate(arrivals):
            if (twin := pairing.twins.get(at)) is None:
                self.new.append(arrival.line)
            elif not twin.is_closed:
                self.repeated.append((twin.line, arrival))
            elif arrival.line.quantity > twin.line.quantity:
                self.reopened.append((twin.line, self._updated(twin.line, arrival, True)))
            else:
                self.finished.append(arrival.line)
        paired = {line.id for line, _ in self.repeated}
        lacking = [each for each in open_lines if each.line.id not in paired]
        self.missing = [each for each in lacking if each.line.id not in typed_ids]
        self.typed = [each for each in lacking if each.line.id in typed_ids]

    @property
    def has_twins(self) -> bool:
        return bool(self.repeated or self.finished or self.reopened)

    def changes(self, keep: Keep) -> list[tuple[Order, Order]]:
        """The open lines that Replace would change, each with what it would become."""
        pairs = ((line, self._updated(line, new, keep.details)) for line, new in self.repeated)
        return [(before, after) for before, after in pairs if before != after]

    def removals(self, keep: Keep) -> list[LineProgress]:
        return self.missing if keep.typed else [*self.missing, *self.typed]

    def details_at_risk(self) -> list[str]:
        """What repeated lines have in the book, and the upload says nothing of."""
        found = {name for pair in self.repeated for name in self._unspoken(*pair)}
        return [words for name, words in DETAILS.items() if name in found]

    def _updated(self, line: Order, arrival: Arrival, keeps_details: bool) -> Order:
        kept = self._unspoken(line, arrival) if keeps_details else {}
        return replace(arrival.line, id=line.id, **kept)

    def _unspoken(self, line: Order, arrival: Arrival) -> dict[str, Any]:
        kept = {
            name: getattr(line, name)
            for name in (*DETAILS, "files")
            if name not in arrival.given
            and getattr(arrival.line, name) == getattr(_BLANK, name) != getattr(line, name)
        }
        if fold(line.printer) not in self._printers:
            kept.pop("printer", None)
        return kept


def differences(before: Order, after: Order) -> Collection[str]:
    """The fields of `DETAILS` that differ."""
    return [name for name in DETAILS if getattr(before, name) != getattr(after, name)]
