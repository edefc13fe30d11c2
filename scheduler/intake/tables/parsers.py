"""Chooses how each column of one table is read, from its heading and from all of its cells."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

from scheduler.intake.cells import values
from scheduler.intake.cells.dates import DateOrder, order_shown_by, parse_date
from scheduler.intake.cells.decimals import (
    DECIMAL_POINT,
    Marks,
    is_number,
    marks_shown_by,
    parse_number,
)
from scheduler.intake.cells.durations import UNITS, TimeStyle, parse_duration
from scheduler.intake.outcome import Choices
from scheduler.intake.tables.body import Body
from scheduler.intake.tables.headings import Heading, read_heading
from scheduler.intake.tables.table import Columns, Table
from scheduler.model import fields

Parser = Callable[[str], Any]

TIME_FIELDS = ("time", "total_time", "added_time", "spare_time")
DATE_FIELDS = ("due", "not_before")


def column_parsers(
    table: Table, columns: Columns, body: Body, choices: Choices
) -> dict[str, Parser]:
    headings = dict.fromkeys(body.cells, Heading())
    headings |= {name: read_heading(table.header[at]) for name, at in columns.items()}

    marks = number_marks(table, body)
    unit = 1 if table.is_mainsail else UNITS.get(choices.unit or "")

    parsers: dict[str, Parser] = {}
    for name, heading in headings.items():
        if name in TIME_FIELDS:
            style = TimeStyle(heading.unit or unit, heading.clock_unit, marks)
            parsers[name] = partial(_time, style=style, may_be_zero=_is_part(name, columns))
        elif name in DATE_FIELDS:
            order = (
                choices.dates or heading.date_order or order_shown_by(_distinct(body, *DATE_FIELDS))
            )
            parsers[name] = partial(_date, order=order)
        elif name == "quantity":
            parsers[name] = partial(values.parse_quantity, marks=marks)
        elif name == "grams":
            parsers[name] = partial(values.parse_grams, marks=marks, in_kilos=heading.in_kilos)
        elif name == "priority":
            is_tick = heading.name.startswith(("rush", "urgent"))
            parsers[name] = partial(values.parse_priority, yes_means="rush" if is_tick else None)
        elif name == "needs":
            parsers[name] = _needs
        elif name == "printer":
            parsers[name] = _printer
        else:
            is_label = name in ("order", "name")
            parsers[name] = values.parse_text if is_label else values.parse_optional_text
    return parsers


def number_marks(table: Table, body: Body) -> Marks:
    # A workbook's number cells always have a point, whatever its text cells use.
    if table.grid.sheet:
        return table.grid.marks
    return marks_shown_by(_distinct(body, *TIME_FIELDS, "grams", "quantity")) or table.grid.marks


def _distinct(body: Body, *names: str) -> set[str]:
    return set(chain.from_iterable(body.cells.get(name, ()) for name in names))


def _is_part(name: str, columns: Columns) -> bool:
    """Whether another column may make up for a zero in this one."""
    return name != "total_time" and ("added_time" in columns or "spare_time" in columns)


def _time(text: str, style: TimeStyle, may_be_zero: bool) -> int | None:
    is_zero = may_be_zero and is_number(text) and not parse_number(text, DECIMAL_POINT)
    if not text or is_zero or (may_be_zero and text in ("-", "--")):
        return None
    return parse_duration(text, style)


def _date(text: str, order: DateOrder | None) -> object:
    return None if text.casefold() in values.NOTHING else parse_date(text, order)


def _needs(text: str) -> tuple[str, ...]:
    return fields.tags(values.parse_optional_text(text).replace("|", " "), "Needs")


def _printer(text: str) -> str:
    return "" if text.casefold() in ("any", "auto", "tbd") else values.parse_optional_text(text)
