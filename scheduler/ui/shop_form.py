"""The Shop page's editors. Each change is saved as it is made."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache, partial
from typing import Any
from uuid import uuid4
from zoneinfo import available_timezones

import pandas as pd
import streamlit as st

from scheduler.intake.shop_file import parse_shop
from scheduler.model import Calendar, Clock, Printer, Shop
from scheduler.model.calendar import WEEKDAYS
from scheduler.model.limits import MAX_PRINTERS
from scheduler.model.settings import shop_to_toml
from scheduler.model.shop import MAX_MARGIN_PERCENT, MAX_SETUP_MINUTES, resized
from scheduler.ui.widgets import bound, tell, telling_errors
from scheduler.ui.workspace import now, workspace

_DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_OFFICE_HOURS = dict.fromkeys(WEEKDAYS[:5], "09:00-17:00")
_EDITS, _TABLE = "shop_edits", "printer_table"


def _save(seen: Shop, name: str, value: Any) -> None:
    workspace().store.shop.edit(seen, replace(seen, **{name: value}))


def _field(shop: Shop, name: str) -> dict[str, Any]:
    return bound(f"shop_{name}", getattr(shop, name), partial(_save, shop, name))


def _one_shot(name: str, apply: Callable[[Any], None]) -> dict[str, Any]:
    """For a widget that starts afresh after each use, whether its change was saved or refused."""
    key = f"{name}_{st.session_state.get(_EDITS, 0)}"

    @telling_errors()
    def on_change() -> None:
        st.session_state[_EDITS] = st.session_state.get(_EDITS, 0) + 1
        if (value := st.session_state[key]) is not None:
            apply(value)

    return {"key": key, "on_change": on_change}


@dataclass
class _PrinterTable:
    """The editor keeps its rows and its cursor while the stored printers are what it last saved."""

    key: str
    drawn_from: Shop
    saved: tuple[Printer, ...]


def show_printer_table(stored: Shop) -> None:
    editor = st.session_state.get(_TABLE)
    if editor is None or editor.saved != stored.printers or editor.key not in st.session_state:
        editor = _PrinterTable(f"printers_{uuid4().hex}", stored, stored.printers)
        st.session_state[_TABLE] = editor
    shop = editor.drawn_from

    @telling_errors()
    def save() -> None:
        editor.saved = ()  # A refused edit must not stay on the screen.
        printers = _edited(shop, st.session_state[editor.key])
        _save(stored, "printers", printers)
        editor.saved = printers

    wall = Clock(now(), shop.timezone).wall
    table = pd.DataFrame(
        {
            "name": [p.name for p in shop.printers],
            "material": [p.material for p in shop.printers],
            "tags": [" ".join(p.tags) for p in shop.printers],
            "busy_until": pd.Series(
                [p.busy_until and wall(p.busy_until) for p in shop.printers], dtype="datetime64[s]"
            ),
            "out_of_service": [p.out_of_service for p in shop.printers],
        }
    )
    columns = st.column_config
    st.data_editor(
        table,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config={
            "name": columns.TextColumn("Name"),
            "material": columns.TextColumn("Loaded material"),
            "tags": columns.TextColumn("Tags", help="Words such as large. Orders ask for them."),
            "busy_until": columns.DatetimeColumn("Busy until", format="YYYY-MM-DD HH:mm", step=60),
            "out_of_service": columns.CheckboxColumn("Out of service"),
        },
        key=editor.key,
        on_change=save,
    )


def _edited(shop: Shop, edits: dict[str, Any]) -> tuple[Printer, ...]:
    printers = list(resized(shop.printers, len(shop.printers) + len(edits["added_rows"])))
    changed_rows = {int(row): cells for row, cells in edits["edited_rows"].items()}
    changed_rows |= dict(enumerate(edits["added_rows"], len(shop.printers)))
    for row, cells in changed_rows.items():
        printers[row] = replace(printers[row], **{k: _cell(k, v) for k, v in cells.items()})
    return tuple(p for row, p in enumerate(printers) if row not in edits["deleted_rows"])


def _cell(column: str, value: Any) -> Any:
    if column == "busy_until":
        return datetime.fromisoformat(value).replace(tzinfo=None) if value else None
    return bool(value) if column == "out_of_service" else value or ""


def show_hours(shop: Shop) -> None:
    calendar, hours = shop.calendar, shop.calendar.hours

    def save_hours(new: dict[str, Any] | None) -> None:
        _save(shop, "calendar", Calendar.weekly(new, calendar.closed))

    def save_day(day: str, text: str) -> None:
        save_hours({**(hours or {}), day: text})

    st.toggle(
        "Someone is there round the clock",
        **bound(
            "always_staffed", hours is None, lambda on: save_hours(None if on else _OFFICE_HOURS)
        ),
    )
    if hours is None:
        return
    st.caption(
        "Write 09:00-17:00, or 08:00-12:00, 13:00-18:00 with a break, or 22:00-06:00 for a night "
        "shift. Leave a day empty when nobody comes in. Prints run on while nobody is there."
    )
    with st.container(horizontal=True):
        for day, name in zip(WEEKDAYS, _DAY_NAMES, strict=True):
            tied = bound(f"hours_{day}", ", ".join(hours.get(day, ())), partial(save_day, day))
            st.text_input(name, placeholder="Closed", width=160, **tied)


def show_closed_dates(shop: Shop) -> None:
    closed = shop.calendar.closed

    def save(days: list[date]) -> None:
        _save(shop, "calendar", replace(shop.calendar, closed=tuple(days)))

    with st.container(horizontal=True):
        st.selectbox("Time zone", _timezones(shop.timezone), width=260, **_field(shop, "timezone"))
        st.date_input(
            "Add a closed date",
            value=None,
            format="YYYY-MM-DD",
            width=170,
            **_one_shot("closed_date", lambda day: save([*closed, day])),
        )
        if closed:
            st.multiselect(
                "Closed dates",
                closed,
                format_func=lambda day: f"{day:%a} {day.day} {day:%b %Y}",
                **bound("closed_dates", list(closed), save),
            )


@cache
def _timezones(chosen: str) -> list[str]:
    return sorted((available_timezones() - {"localtime", "Factory"}) | {chosen})


def show_setups(shop: Shop) -> None:
    numbers = (
        (
            "changeover_minutes",
            "Changeover, minutes",
            MAX_SETUP_MINUTES,
            "Clearing the bed and starting the next print.",
        ),
        (
            "material_change_minutes",
            "Material change, minutes",
            MAX_SETUP_MINUTES,
            "Added when the next print needs another material.",
        ),
        (
            "safety_margin_percent",
            "Safety margin, %",
            MAX_MARGIN_PERCENT,
            "Added to every print time, so that a small overrun does not lose the night.",
        ),
    )
    *columns, last = st.columns(4)
    for column, (name, label, most, advice) in zip(columns, numbers, strict=True):
        column.number_input(label, 0.0, float(most), step=1.0, format="%g", **_field(shop, name))
        column.caption(advice)
    last.number_input(
        "People", 1, MAX_PRINTERS, value=None, placeholder="No limit", **_field(shop, "staff")
    )
    last.caption("How many printers can be set up at the same time.")


def show_settings_file(shop: Shop) -> None:
    def load(upload: Any) -> None:
        workspace().store.shop.edit(shop, parse_shop(upload.name, upload.getvalue()))
        tell(f"The settings in {upload.name} are now in use.")

    st.download_button(
        "Download shop.toml",
        shop_to_toml(shop),
        "shop.toml",
        "application/toml",
        icon=":material/download:",
        on_click="ignore",
    )
    st.file_uploader(
        "Replace these settings with a shop.toml", max_upload_size=5, **_one_shot("shop_file", load)
    )
