"""Tells rows of totals from orders."""

import math
import re
from typing import NamedTuple

from scheduler.intake.cells.durations import TimeStyle, parse_duration
from scheduler.intake.tables.grid import Row, cell_at
from scheduler.intake.tables.table import Columns
from scheduler.model import InputError

_LABEL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?"
    r"(?:totals?|sum|summe|gesamt|gesamtsumme|totale|totaal|suma|итого|合计|合計)"
    r"(?: (?:of|for|all|print|printing|times?|hours|minutes|duration|orders|prints|parts|qty))*"
    r"(?: ?\(.*\))? ?[:=]?|average:?|\d+ (?:orders|items|prints|lines)",
    re.IGNORECASE,
)
# Sums are compared before the column's unit is known, so bare numbers take this one.
_ANY_UNIT = 60


class Totals(NamedTuple):
    """Row numbers. A `doubtful` row is labelled as a total, among orders that it does not sum."""

    certain: list[int]
    doubtful: list[int]


def find_totals(rows: dict[int, Row], columns: Columns) -> Totals:
    labels = [columns[name] for name in ("order", "name", "sku") if name in columns]
    numbers, cells = list(rows), list(rows.values())
    labelled = [at for at, text in enumerate(map(_first_text, cells)) if _LABEL.fullmatch(text)]
    if not labelled:
        is_sum = len(cells) > 2 and _is_closing_sum(cells, columns, labels)
        return Totals(numbers[-1:] if is_sum else [], [])
    totals, group_start = Totals([], []), 0
    for rank, at in enumerate(labelled):
        row, label = cells[at], _first_text(cells[at]).casefold()
        closes_table = len(cells) - at == len(labelled) - rank
        is_named = any(cell_at(row, column).casefold() not in ("", label) for column in labels[:2])
        if is_named and not (closes_table and label.startswith("total")):
            continue
        is_certain = (
            closes_table
            or label.startswith(("sub", "grand"))
            or not labels
            or _adds_up(row, cells[group_start:at], columns)
        )
        (totals.certain if is_certain else totals.doubtful).append(numbers[at])
        group_start = at + 1
    return totals


def _first_text(row: Row) -> str:
    return row[0].strip() or next((cell.strip() for cell in row if cell.strip()), "")


def _is_closing_sum(rows: list[Row], columns: Columns, labels: list[int]) -> bool:
    """Whether the last row has no name of its own, and adds up the named rows above it."""
    *above, last = rows
    names = [cell_at(last, at) for at in labels]
    if not labels or any(name and not _LABEL.match(name) for name in names):
        return False
    if not any(names) and any(_LABEL.fullmatch(cell.strip()) for cell in last):
        return True
    are_named = all(any(cell_at(row, at) for at in labels) for row in above)
    return are_named and _adds_up(last, above, columns)


def _adds_up(total: Row, rows: list[Row], columns: Columns) -> bool:
    summed = (columns.get(name) for name in ("time", "total_time", "quantity"))
    column = next((at for at in summed if cell_at(total, at)), None)
    if column is None:
        return False
    amounts = [_amount(cell_at(row, column)) for row in rows]
    copies = [_amount(cell_at(row, columns.get("quantity"))) / _ANY_UNIT or 1 for row in rows]
    sums = sum(amounts), sum(one * many for one, many in zip(amounts, copies, strict=True))
    stated = _amount(cell_at(total, column))
    return any(0 < value < math.inf and abs(value - stated) <= value / 500 for value in sums)


def _amount(text: str) -> float:
    try:
        return float(text.replace(",", ".")) * _ANY_UNIT
    except ValueError:
        try:
            return parse_duration(text, TimeStyle(_ANY_UNIT))
        except InputError:
            return 0
