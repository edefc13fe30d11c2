"""Tables and sliced files in, orders and problems out."""

import csv
from collections.abc import Iterable
from datetime import datetime
from os import PathLike
from pathlib import Path

from scheduler.intake.reading import OrderFileError, Problem, Reading
from scheduler.model import Order, Product

__all__ = ["OrderFileError", "Problem", "Reading", "read_catalogue", "read_orders"]

_UNITS = {"seconds": 1, "minutes": 60, "hours": 3600}


def read_orders(
    *sources: str | PathLike[str],
    unit: str | None = None,
    dates: str | None = None,
    skip_bad_rows: bool = False,
    catalogue: Iterable[Product] = (),
) -> Reading:
    """Read orders from CSV files with the template's columns."""
    orders, problems = [], []
    for path in map(Path, sources):
        rows = csv.DictReader(path.read_text("utf-8-sig").splitlines())
        for number, row in enumerate(rows, 2):
            try:
                orders.append(_order(row, number))
            except ValueError as error:
                problems.append(Problem(path.name, str(error), number))
    reading = Reading(tuple(orders), tuple(problems))
    if problems and not skip_bad_rows:
        raise OrderFileError(reading)
    return reading


def read_catalogue(*sources: str | PathLike[str], unit: str | None = None) -> tuple[Product, ...]:
    orders = read_orders(*sources, unit=unit)
    return tuple(Product(name=o.name or o.order, seconds=o.seconds, sku=o.sku) for o in orders)


def _order(row: dict[str, str], number: int) -> Order:
    due, not_before = (row.get(key) for key in ("due", "not_before"))
    return Order(
        order=row.get("order") or f"Row {number}",
        name=row.get("name") or "",
        seconds=round(sum(float(row.get(key) or 0) * size for key, size in _UNITS.items())),
        quantity=int(row.get("quantity") or 1),
        material=row.get("material") or "",
        due=datetime.fromisoformat(due) if due else None,
        not_before=datetime.fromisoformat(not_before) if not_before else None,
        priority=row.get("priority") or "normal",
        needs=tuple((row.get("needs") or "").split()),
    )
