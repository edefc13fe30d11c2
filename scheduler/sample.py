"""The sample shops in data/, with their dates moved to the coming days."""

import re
from dataclasses import replace
from datetime import date, datetime, timedelta

from scheduler.intake import read_orders
from scheduler.intake.shop_file import read_shop
from scheduler.model import Clock, Order, Shop
from scheduler.paths import DATA

TEMPLATE = DATA / "template.csv"
# The sample file's dates are written for the week that begins on this Monday.
SAMPLE_MONDAY = date(2027, 3, 1)
PLAIN_PRINTERS = 8


def plain_sample() -> tuple[list[Order], Shop]:
    """The paper's problem: print times and a number of printers, and nothing else."""
    return list(read_orders(DATA / "plain_orders.csv")), Shop.with_printers(PLAIN_PRINTERS)


def shop_sample(now: datetime) -> tuple[list[Order], Shop]:
    """A shop's week, whose first day is the next working day that has not yet opened."""
    shop = read_shop(DATA / "sample_shop.toml")
    local_now = Clock(now, shop.timezone).local(0)
    midnight = datetime.combine(local_now, datetime.min.time())
    working_days = [
        day
        for day in (midnight + timedelta(days=ahead) for ahead in range(28))
        if (shifts := shop.calendar.shifts[day.weekday()])
        and day + timedelta(minutes=shifts[0].opens) >= local_now
    ]

    def moved(moment: datetime | None) -> datetime | None:
        if moment is None:
            return None
        weeks, weekday = divmod((moment.date() - SAMPLE_MONDAY).days, 7)
        return datetime.combine(working_days[5 * weeks + weekday], moment.time())

    orders = [
        replace(line, due=moved(line.due), not_before=moved(line.not_before), files=_files(line))
        for line in read_orders(DATA / "sample_orders.csv")
    ]
    return orders, shop


def _files(line: Order) -> tuple[tuple[str, str], ...]:
    """A real shop gets these from its sliced files. Here one file serves every model."""
    return (("", "-".join(re.findall(r"\w+", line.name.lower())) + ".3mf"),)
