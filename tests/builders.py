"""Tiny shops and hand-placed plans, for tests that do not need a search."""

from datetime import UTC, datetime, timedelta

from scheduler.model import Calendar, Clock, Order, Placement, Plan, Shop
from scheduler.model.plan import time_prints

HOUR = 3600
MONDAY = datetime(2027, 3, 1, 9, tzinfo=UTC)
OFFICE = Calendar.weekly(dict.fromkeys(("mon", "tue", "wed", "thu", "fri"), "09:00-17:00"))


def after(hours):
    return MONDAY + timedelta(hours=hours)


def order(number, hours=1, **details):
    return Order(order=number, seconds=round(hours * HOUR), **details)


def shop(printers=2, **settings):
    return Shop.with_printers(printers, **{"timezone": "UTC", **settings})


def placed(orders, in_shop, *placements, start=MONDAY, **details):
    """Each placement is (line, copy, printer, hour at which the set-up starts)."""
    clock = Clock(start, in_shop.timezone)
    spots = [Placement(*spot[:3], round(spot[3] * HOUR)) for spot in placements]
    prints = time_prints(orders, in_shop, clock, spots)
    return Plan(orders=tuple(orders), shop=in_shop, start=clock.moment(0), prints=prints, **details)
