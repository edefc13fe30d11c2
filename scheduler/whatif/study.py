"""What every question starts from: the shop as it stands, and a way to plan variations of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scheduler import planning
from scheduler.floor.situation import Situation
from scheduler.model import Order, Plan, Printer, Shop
from scheduler.model.shop import resized
from scheduler.model.uncertainty import USUAL, Uncertainty
from scheduler.search.control import Control


@dataclass(frozen=True)
class Study:
    """`effort` scales the time of every search; at 1, a question takes 10 to 15 s."""

    present: Situation
    floor_plan: Plan | None
    control: Control
    effort: float = 1.0
    uncertainty: Uncertainty = USUAL

    @property
    def working_printers(self) -> list[Printer]:
        return [printer for printer in self.present.shop.printers if not printer.out_of_service]

    def plan(
        self,
        seconds: float,
        previous: Plan | None,
        *,
        orders: Sequence[Order] | None = None,
        shop: Shop | None = None,
        keep_close: bool = False,
    ) -> Plan:
        plan = planning.plan(
            self.present.orders if orders is None else orders,
            shop or self.present.shop,
            start=self.present.now,
            time_limit=seconds * self.effort,
            previous=previous,
            keep_close=keep_close,
            done=self.present.done,
            uncertainty=self.uncertainty,
            control=self.control.child(),
        )
        return self.present.completed(plan)

    def plan_in_use(self, seconds: float) -> Plan:
        """The floor's plan carried forward to now, or else a new one, searched for `seconds`."""
        return self.plan(0 if self.floor_plan else seconds, self.floor_plan, keep_close=True)

    def with_more_printers(self, printers: Sequence[Printer], count: int) -> Shop:
        """A printer that the shop would buy is taken to run any order that is not pinned."""
        tags = tuple({tag for order in self.present.orders for tag in order.needs})
        owned = self.present.shop.printers
        bought = resized(owned, len(owned) + max(0, count - len(printers)))[len(owned) :]
        fleet = (*printers[:count], *(replace(printer, tags=tags) for printer in bought))
        return replace(self.present.shop, printers=fleet)
