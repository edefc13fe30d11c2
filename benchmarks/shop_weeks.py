"""Shop weeks to measure on: generated ones of any size, and the reference cases if present."""

import json
import random
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from benchmarks.report import samples
from scheduler import Calendar, Order, Printer, Shop, read_orders, read_shop

KINDS = ("hours", "full", "staff")
SIZES = ((5, 35), (10, 80), (27, 180), (60, 500))
START = datetime(2027, 3, 1, 9)

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")
_CALENDARS = (
    dict.fromkeys(_WEEKDAYS, "09:00-17:00"),
    dict.fromkeys(_WEEKDAYS, "09:00-12:30, 13:15-18:00") | {"sat": "10:00-14:00"},
)
_MATERIALS = {
    "PLA black": 30,
    "PLA white": 20,
    "PETG black": 14,
    "PLA grey": 12,
    "PLA red": 8,
    "PETG clear": 7,
    "PLA blue": 6,
    "TPU black": 3,
}
# A model's share of the fleet, its time_percent and its slots.
_MODELS = {
    "P1S": (8, 100, 4),
    "X1C": (3, 95, 8),
    "MK4": (4, 130, 1),
    "A1": (2, 110, 4),
    "Mini": (2, 170, 1),
    "XL": (1, 120, 5),
}


class Week(NamedTuple):
    name: str
    orders: list[Order]
    shop: Shop
    start: datetime


def reference_cases(folder: str = "cases") -> list[Path]:
    """Folders with orders.csv, shop.toml, start.txt and reference.json, smallest first."""
    cases = (samples() / "shop" / folder).iterdir()
    return sorted(cases, key=lambda case: (case.name.split("-")[0], int(case.name.split("x")[1])))


def read_week(case: Path) -> Week:
    start = datetime.fromisoformat((case / "start.txt").read_text().strip())
    orders = list(read_orders(case / "orders.csv").orders)
    return Week(case.name, orders, read_shop(case / "shop.toml"), start)


def read_reference(case: Path) -> dict[str, tuple[int, int, int]]:
    """Each reference plan's weighted late minutes, minutes to finish and material changes."""
    return {
        name: (score["weighted_late_minutes"], score["finish_minutes"], score["material_changes"])
        for name, score in json.loads((case / "reference.json").read_text()).items()
    }


def generate(kind: str, printers: int, prints: int, seed: int = 0) -> Week:
    """The kind "hours" has a calendar and changeover, "full" all rules but staff, "staff" all."""
    dice = random.Random(f"{kind} {printers} {prints} {seed}")
    is_full = kind != "hours"
    shop = Shop(
        printers=tuple(_printer(dice, at, is_full) for at in range(printers)),
        calendar=Calendar.weekly(dice.choice(_CALENDARS)),
        timezone="UTC",
        changeover_minutes=5,
        material_change_minutes=10,
        staff=max(1, printers // 20) if kind == "staff" else None,
    )
    orders: list[Order] = []
    left, days = prints, max(4, round(prints / printers / 2))
    while left:
        quantity = min(left, dice.choice((1, 1, 1, 1, 2, 2, 3, 6)))
        orders.append(_order(dice, f"A{1001 + len(orders)}", quantity, days, is_full))
        left -= quantity
    return Week(f"{kind}-{printers}x{prints}", orders, shop, START)


def generate_fleet(printers: int, prints: int, seed: int = 0) -> Week:
    """A "staff" week on six models, most with slots, a third of the printers self-clearing."""
    _, orders, shop, start = generate("staff", printers, prints, seed)
    dice = random.Random(f"fleet {printers} {prints} {seed}")
    models = [model for model, (share, *_) in _MODELS.items() for _ in range(share)]
    fleet = []
    for at, printer in enumerate(shop.printers):
        # A stride of 7 mixes the models, so that a small fleet has several.
        _, percent, slots = _MODELS[model := models[7 * at % len(models)]]
        fleet.append(
            replace(
                printer,
                model=model,
                time_percent=percent,
                slots=slots,
                material="; ".join(dice.sample(list(_MATERIALS), min(slots, 4))),
                clear_minutes=4 if at % 3 == 0 else None,
            )
        )
    orders = [_for_fleet(dice, order, dice.choice(fleet)) for order in orders]
    return Week(f"fleet-{printers}x{prints}", orders, replace(shop, printers=tuple(fleet)), start)


def _for_fleet(dice: random.Random, order: Order, able: Printer) -> Order:
    """Some orders get several colours, a choice of models, or times of their own."""
    colours = dice.randint(2, 4) if able.slots > 1 and dice.random() < 0.2 else 1
    timed = dice.sample(list(_MODELS), 2 if dice.random() < 0.3 else 0)
    return replace(
        order,
        material="; ".join([order.material, *dice.sample(list(_MATERIALS), colours - 1)]),
        needs=able.tags if order.needs else (),
        runs_on=(able.model, dice.choice(list(_MODELS))) if dice.random() < 0.2 else (),
        model_times=tuple(
            (model, 60 * round(order.seconds * _MODELS[model][1] * dice.uniform(0.8, 1.2) / 6000))
            for model in timed
        ),
    )


def material(dice: random.Random) -> str:
    return dice.choices(list(_MATERIALS), list(_MATERIALS.values()))[0]


def _printer(dice: random.Random, at: int, is_full: bool) -> Printer:
    if not is_full:
        return Printer(f"P{at + 1:02}")
    busy = timedelta(minutes=dice.randint(20, 400))
    return Printer(
        f"P{at + 1:02}",
        material=material(dice),
        tags=("large",) if at % 4 == 0 else (),
        busy_until=START + busy if dice.random() < 0.33 else None,
    )


def _order(dice: random.Random, number: str, quantity: int, days: int, is_full: bool) -> Order:
    """Print times have a median near 4 h and a tail to 39 h."""
    minutes = min(2340, max(8, round(dice.weibullvariate(390, 0.92))))
    if not is_full:
        return Order(order=number, seconds=60 * minutes, quantity=quantity)
    wait = timedelta(days=dice.choice((1, 2)) if dice.random() < 0.09 else 0)
    soonest = 0 if minutes < 180 and dice.random() < 0.6 else 1 + minutes // 1400
    due = START.replace(hour=17) + wait + timedelta(days=dice.randint(soonest, days))
    return Order(
        order=number,
        seconds=60 * minutes,
        quantity=quantity,
        material=material(dice),
        due=due if dice.random() < 0.83 else None,
        not_before=START + wait if wait else None,
        priority=dice.choices(("normal", "high", "rush"), (85, 10, 5))[0],
        needs=("large",) if dice.random() < 0.13 else (),
    )
