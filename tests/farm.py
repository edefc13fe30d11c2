"""A mixed fleet: eight P1S with four slots, three MK4 and one large printer."""

from scheduler.model import Calendar, Printer, Shop
from scheduler.model.calendar import WEEKDAYS

PRINTERS = (
    *(Printer(f"P1S-{number}", model="P1S", slots=4) for number in range(1, 9)),
    *(Printer(f"MK4-{number}", model="MK4") for number in range(1, 4)),
    Printer("XL-1", model="XL", tags=("large",)),
)


def farm(**changes):
    """Staffed 09:00-17:00 on weekdays. Save it with `store.shop.edit(store.shop.get(), farm())`."""
    settings = {
        "printers": PRINTERS,
        "calendar": Calendar.weekly(dict.fromkeys(WEEKDAYS[:5], "09:00-17:00")),
        "timezone": "UTC",
        "changeover_minutes": 5,
        "material_change_minutes": 10,
        "aim": "on-time",
    }
    return Shop(**settings | changes)
