"""The printers, and the rules under which people tend them."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from scheduler.model import fields
from scheduler.model.calendar import Calendar
from scheduler.model.errors import InputError
from scheduler.model.limits import MAX_PRINTERS
from scheduler.model.order import Order

MAX_SETUP_MINUTES = 24 * 60
MAX_MARGIN_PERCENT = 200

_set = object.__setattr__


def machine_timezone() -> str:
    """This computer's time zone, or UTC where it has no name."""
    from tzlocal import get_localzone_name

    try:
        return ZoneInfo(get_localzone_name() or "UTC").key
    except (LookupError, ValueError, OSError):
        return "UTC"


@dataclass(frozen=True, slots=True)
class Printer:
    """`material` is what is loaded now, and `busy_until` when its present print ends."""

    name: str
    material: str = field(default="", kw_only=True)
    tags: tuple[str, ...] = field(default=(), kw_only=True)
    busy_until: datetime | None = field(default=None, kw_only=True)
    out_of_service: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        _set(self, "name", fields.text(self.name, "A printer's name"))
        if not self.name:
            raise InputError("Every printer needs a name.")
        _set(self, "material", fields.text(self.material, f"The material of {self.name}"))
        _set(self, "tags", fields.tags(self.tags, f"The tags of {self.name}"))
        if self.busy_until is not None:
            _set(self, "busy_until", fields.moment(self.busy_until, f"busy_until of {self.name}"))
        if not isinstance(self.out_of_service, bool):
            raise InputError(f"out_of_service of {self.name} must be true or false.")

    def can_print(self, order: Order) -> bool:
        """In service, with every tag that the order needs, and its pinned printer if any."""
        return (
            not self.out_of_service
            and all(tag in self.tags for tag in order.needs)
            and (not order.printer or fields.fold(order.printer) == fields.fold(self.name))
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Shop:
    """Printers and rules. `staff` is how many set-ups may overlap; None is no limit."""

    printers: tuple[Printer, ...]
    calendar: Calendar = field(default_factory=Calendar)
    timezone: str = field(default_factory=machine_timezone)
    changeover_minutes: float = 0
    material_change_minutes: float = 0
    staff: int | None = None
    safety_margin_percent: float = 0

    def __post_init__(self) -> None:
        _set(self, "printers", tuple(self.printers))
        fields.whole_number(len(self.printers), "The number of printers", 1, MAX_PRINTERS)
        names: set[str] = set()
        for printer in self.printers:
            if fields.fold(printer.name) in names:
                raise InputError(f"Two printers are called {printer.name!r}. Rename one.")
            names.add(fields.fold(printer.name))
        try:
            ZoneInfo(fields.text(self.timezone, "The time zone"))
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError(
                f"{self.timezone!r} is not a time zone. Use a name such as Europe/Berlin or UTC."
            ) from None
        _set(self, "timezone", self.timezone.strip())
        for name, most in (
            ("changeover_minutes", MAX_SETUP_MINUTES),
            ("material_change_minutes", MAX_SETUP_MINUTES),
            ("safety_margin_percent", MAX_MARGIN_PERCENT),
        ):
            _set(self, name, fields.amount(getattr(self, name), name, most))
        if self.staff is not None:
            _set(self, "staff", fields.whole_number(self.staff, "staff", 1, MAX_PRINTERS))

    @classmethod
    def with_printers(cls, count: int, **settings: Any) -> Self:
        """A shop of `count` identical printers, P01 onwards."""
        count = fields.whole_number(count, "The number of printers", 1, MAX_PRINTERS)
        return cls(printers=resized((), count), **settings)

    @property
    def changeover_seconds(self) -> int:
        return round(self.changeover_minutes * 60)

    @property
    def material_change_seconds(self) -> int:
        return round(self.material_change_minutes * 60)

    def planned_seconds(self, order: Order) -> int:
        """The estimate for one copy, with the safety margin."""
        return order.seconds + math.ceil(order.seconds * self.safety_margin_percent / 100)


def resized(printers: tuple[Printer, ...], count: int) -> tuple[Printer, ...]:
    """The first `count` printers, topped up with plain ones under unused names."""
    taken = {fields.fold(printer.name) for printer in printers}
    result = list(printers[:count])
    number = len(result)
    while len(result) < count:
        number += 1
        if f"p{number:02}" not in taken:
            result.append(Printer(f"P{number:02}"))
    return tuple(result)
