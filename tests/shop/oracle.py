"""The shop's rules read minute by minute off the wall clock, sharing no timing with the product."""

import math
import random
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import permutations, product
from zoneinfo import ZoneInfo

from scheduler import Calendar, Order, Printer, Shop

HOUR = 3600
MONDAY = datetime(2027, 3, 1, 9)
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")
EVERY_DAY = (*WEEKDAYS, "sat", "sun")
WEIGHTS = {"normal": 1, "high": 3, "rush": 10}


def job(hours, name="A", **details):
    return Order(order=name, seconds=round(hours * HOUR), **details)


def shop_with(printers=1, hours="09:00-17:00", days=WEEKDAYS, closed=(), **settings):
    calendar = Calendar.weekly(hours and dict.fromkeys(days, hours), closed)
    settings = {"timezone": "UTC", "calendar": calendar} | settings
    if isinstance(printers, int):
        return Shop.with_printers(printers, **settings)
    return Shop(printers=printers, **settings)


def same(text):
    return " ".join(text.lower().split())


class Rules:
    def __init__(self, shop, start):
        self.shop, self.zone = shop, ZoneInfo(shop.timezone)
        self.origin = (start if start.tzinfo else start.replace(tzinfo=self.zone)).astimezone(UTC)
        self.minute_is_staffed = cache(self._minute_is_staffed)
        self.first_slot = cache(self._first_slot)

    def second(self, moment):
        if moment is None:
            return 0
        return int((moment.replace(tzinfo=self.zone).astimezone(UTC) - self.origin).total_seconds())

    def _minute_is_staffed(self, minute):
        wall = (self.origin + timedelta(minutes=minute)).astimezone(self.zone)
        for days_back in (0, 1):
            day = wall.date() - timedelta(days=days_back)
            since_midnight = (24 * days_back + wall.hour) * 60 + wall.minute
            shifts = self.shop.calendar.shifts[day.weekday()]
            if day not in self.shop.calendar.closed and any(
                opens <= since_midnight < closes for opens, closes in shifts
            ):
                return True
        return False

    def staffed(self, start, length):
        if length == 0:
            return self.minute_is_staffed(start // 60) or self.minute_is_staffed((start - 1) // 60)
        return all(map(self.minute_is_staffed, range(start // 60, (start + length - 1) // 60 + 1)))

    def _first_slot(self, start, length):
        while not self.staffed(start, length):
            start = (start // 60 + 1) * 60
        return start

    def may_run(self, order, printer):
        pinned_here = not order.printer or same(order.printer) == same(printer.name)
        return pinned_here and not printer.out_of_service and set(order.needs) <= set(printer.tags)

    def setup(self, loaded, order):
        changes = bool(loaded and order.material and same(loaded) != same(order.material))
        minutes = self.shop.changeover_minutes + changes * self.shop.material_change_minutes
        return round(60 * minutes), changes

    def printing(self, order):
        return order.seconds + math.ceil(order.seconds * self.shop.safety_margin_percent / 100)

    def lateness(self, order, end):
        late = self.first_slot(end, 0) - self.second(order.due) if order.due else 0
        return WEIGHTS[order.priority] * max(0, late)


def checked_score(plan):
    """Assert every rule, and return the four goals."""
    rules = Rules(plan.shop, plan.start)
    planned = Counter(item.line for item in plan.prints)
    assert plan.done or planned == dict(enumerate(order.quantity for order in plan.orders))
    lateness = changes = 0
    for printer in plan.shop.printers:
        free, loaded = max(0, rules.second(printer.busy_until)), printer.material
        for item in (item for item in plan.prints if item.printer == printer.name):
            order = plan.orders[item.line]
            length, changed = rules.setup(loaded, order)
            assert rules.may_run(order, printer)
            assert item.setup_start >= max(free, rules.second(order.not_before))
            assert rules.staffed(item.setup_start, length)
            assert item.start == item.setup_start + length
            assert item.end == item.start + rules.printing(order)
            assert item.ready == rules.first_slot(item.end, 0)
            lateness, changes = lateness + rules.lateness(order, item.end), changes + changed
            free, loaded = item.end, order.material or loaded
    for item in plan.prints if plan.shop.staff else ():
        at_work = sum(other.setup_start <= item.setup_start < other.start for other in plan.prints)
        assert at_work <= plan.shop.staff
    finish = max(item.end for item in plan.prints)
    return lateness, finish, changes, sum(item.ready for item in plan.prints)


def every_plan(orders, shop, start):
    """Lateness, finish and late lines for each choice of printers and each order of set-ups."""
    rules = Rules(shop, start)
    lines = [line for line, order in enumerate(orders) for _ in range(order.quantity)]
    for sequence in set(permutations(lines)):
        options = [[p for p in shop.printers if rules.may_run(orders[n], p)] for n in sequence]
        for printers in product(*options):
            yield _timed(rules, orders, sequence, printers)


def _timed(rules, orders, sequence, printers):
    state = {p.name: (max(0, rules.second(p.busy_until)), p.material) for p in printers}
    hands = [0] * (rules.shop.staff or len(sequence))
    lateness, finish, late_lines = 0, 0, set()
    for line, printer in zip(sequence, printers, strict=True):
        order, (free, loaded) = orders[line], state[printer.name]
        length, _ = rules.setup(loaded, order)
        hands.sort()
        earliest = max(free, rules.second(order.not_before), hands[0] if length else 0)
        start = rules.first_slot(earliest, length) + length
        hands[0] = start if length else hands[0]
        end = start + rules.printing(order)
        state[printer.name] = end, order.material or loaded
        if late := rules.lateness(order, end):
            late_lines.add(line)
        lateness, finish = lateness + late, max(finish, end)
    return lateness, finish, late_lines


def random_week(seed, most_prints, most_printers):
    """Orders, a shop and a start, with each rule switched on or off at random."""
    dice = random.Random(seed)
    start = dice.choice([datetime(2027, 3, 26), datetime(2027, 10, 29), datetime(2027, 6, 7)])
    start += timedelta(minutes=dice.randrange(2 * 24 * 60))
    start = start.replace(hour=4) if start.hour in (1, 2) else start
    materials = dice.choice([[""], ["", "PLA Black", "pla  black", "PETG"], ["PLA", "TPU", "ABS"]])

    def sometimes(share, most_hours):
        moment = start + timedelta(minutes=dice.randrange(-120, most_hours * 60))
        return moment if dice.random() < share and moment.hour not in (1, 2) else None

    busy, dated, released, limited = (dice.choice([0, 0.4, 0.8]) for _ in range(4))
    printers = [
        Printer(
            f"P{at}",
            material=dice.choice(materials),
            tags=("large",) if at == 0 or dice.random() < 0.3 else (),
            busy_until=sometimes(busy, 20),
            out_of_service=at > 0 and dice.random() < 0.1,
        )
        for at in range(dice.randint(1, most_printers))
    ]
    hours = [
        None,
        "09:00-17:00",
        "08:00-12:00, 12:45-15:00",
        "22:00-06:00",
        "06:00-07:00, 18:00-20:00",
    ]
    shop = shop_with(
        printers,
        dice.choice(hours),
        dice.choice([WEEKDAYS, EVERY_DAY, ("mon", "thu", "sat")]),
        [date.fromordinal(start.toordinal() + dice.randrange(4))] * dice.randrange(2),
        timezone=dice.choice(["UTC", "Europe/Berlin"]),
        changeover_minutes=dice.choice([0, 5, 7.5, 40]),
        material_change_minutes=dice.choice([0, 10, 45]),
        staff=dice.choice([None, 1, 1, 2]),
        safety_margin_percent=dice.choice([0, 0, 7]),
    )
    orders, left = [], dice.randint(max(1, most_prints // 2), most_prints)
    unit, longest = dice.choice([1, 60, 1800]), dice.choice([2, 9, 40]) * HOUR
    while left:
        quantity = min(left, dice.choice([1, 1, 2, 3]))
        orders.append(
            Order(
                order=f"A{len(orders)}",
                seconds=unit * dice.randint(1, longest // unit),
                quantity=quantity,
                material=dice.choice(materials),
                due=sometimes(dated, 90),
                not_before=sometimes(released / 2, 40),
                priority=dice.choice(list(WEIGHTS)),
                needs=("large",) if dice.random() < limited / 2 else (),
                printer="p0" if dice.random() < limited / 4 else "",
                id=len(orders),
            )
        )
        left -= quantity
    return orders, shop, start
