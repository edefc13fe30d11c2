"""Orders, products and printers as the cells of a table, and typed cells back as values."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from scheduler.intake.cells.dates import parse_date
from scheduler.intake.cells.durations import parse_duration, write_duration
from scheduler.intake.cells.values import tidy
from scheduler.model import PRIORITY_WEIGHTS, InputError, Order, Printer, Product
from scheduler.model.calendar import END_OF_DAY
from scheduler.model.limits import MAX_PRINTS


def _text(cell: Any) -> str:
    return tidy(cell or "")


def _write_moment(moment: datetime | None) -> str:
    if moment is None:
        return ""
    if moment.time() == END_OF_DAY and not moment.tzinfo:
        return moment.date().isoformat()
    return moment.isoformat(" ", "minutes")


def _read_moment(cell: Any) -> object:
    return parse_date(text) if (text := _text(cell)) else None


class _Column(NamedTuple):
    label: str
    write: Callable[[Any], Any] = str
    read: Callable[[Any], Any] = _text
    help: str | None = None


_DATE_HELP = "Like 2027-03-15, or 2027-03-15 17:00."
_COLUMNS = {
    "order": _Column("Order"),
    "name": _Column("Name"),
    "seconds": _Column(
        "Print time",
        write_duration,
        lambda cell: parse_duration(_text(cell)),
        "For one copy, like 2h 30m or 45 min.",
    ),
    "quantity": _Column("Copies", int, lambda cell: int(cell or 1)),
    "material": _Column("Material"),
    "due": _Column("Due", _write_moment, _read_moment, _DATE_HELP),
    "priority": _Column("Priority", read=lambda cell: cell or "normal"),
    "not_before": _Column("Not before", _write_moment, _read_moment, _DATE_HELP),
    "needs": _Column("Needs", " ".join, help="Tags that the printer must have, such as large."),
    "printer": _Column("Only on printer"),
    "grams": _Column("Grams", lambda grams: grams, lambda cell: cell),
    "sku": _Column("SKU"),
}
ORDER_FIELDS = tuple(_COLUMNS)
_COLUMNS |= {
    "tags": _Column("Tags", " ".join, help="Words such as large, which orders can ask for."),
    "busy_until": _Column("Busy until", _write_moment, _read_moment, "Like 2027-03-15 17:00."),
    "out_of_service": _Column("Out of service", bool, bool),
}
PRINTER_FIELDS = ("name", "material", "tags", "busy_until", "out_of_service")
PRODUCT_FIELDS = ("name", "sku", "seconds", "material", "grams")


def frame_of(items: Sequence[Order | Product | Printer], fields: Sequence[str]) -> pd.DataFrame:
    cells = {
        field: [_COLUMNS[field].write(getattr(item, field)) for item in items] for field in fields
    }
    return pd.DataFrame(cells).astype({"grams": float} if "grams" in fields else {})


def column_config() -> dict[str, Any]:
    columns = st.column_config
    config: dict[str, Any] = {
        field: columns.TextColumn(column.label, help=column.help)
        for field, column in _COLUMNS.items()
    }
    return config | {
        "quantity": columns.NumberColumn("Copies", min_value=1, max_value=MAX_PRINTS, step=1),
        "priority": columns.SelectboxColumn("Priority", options=list(PRIORITY_WEIGHTS)),
        "grams": columns.NumberColumn("Grams", min_value=0, format="%.1f"),
        "out_of_service": columns.CheckboxColumn("Out of service"),
    }


def typed_values(cells: Mapping[str, Any]) -> dict[str, Any]:
    values = {}
    for field, cell in cells.items():
        try:
            values[field] = _COLUMNS[field].read(cell)
        except InputError as error:
            typed = f" “{cell}”" if cell else ""
            raise InputError(f"{_COLUMNS[field].label}{typed} was not saved. {error}") from None
    return values
