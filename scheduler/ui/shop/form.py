"""The Shop page's editors. Each change is saved as it is made."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import cache, partial
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from scheduler.intake.shop_file import parse_shop
from scheduler.model import Calendar, Printer, Shop
from scheduler.model.calendar import WEEKDAYS
from scheduler.model.limits import MAX_PRINTERS
from scheduler.model.settings import shop_to_toml
from scheduler.model.shop import MAX_MARGIN_PERCENT, MAX_SETUP_MINUTES
from scheduler.ui.common.cells import PRINTER_FIELDS
from scheduler.ui.common.live_table import show_live_table
from scheduler.ui.common.widgets import bound, tell, telling_errors
from scheduler.ui.common.workspace import workspace

_DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_OFFICE_HOURS = dict.fromkeys(WEEKDAYS[:5], "09:00-17:00")
_EDITS = "shop_edits"


def _save(seen: Shop, name: str, value: Any) -> None:
    workspace().store.shop.edit(seen, replace(seen, **{name: value}))


def _field(shop: Shop, name: str) -> dict[str, Any]:
    return bound(f"shop_{name}", getattr(shop, name), partial(_save, shop, name))


def _one_shot(name: str, apply: Callable[[Any], None]) -> dict[str, Any]:
    """For a widget that starts afresh after each use, whether its change was saved or refused."""
    generation = st.session_state.setdefault(_EDITS, 0)
    key = f"{name}_{generation}"

    @telling_errors()
    def on_change() -> None:
        # An uploader can report once more after its key is retired.
        if st.session_state[_EDITS] == generation and st.session_state[key] is not None:
            st.session_state[_EDITS] += 1
            apply(st.session_state[key])

    return {"key": key, "on_change": on_change}


def show_printer_table(shop: Shop) -> None:
    def save(changed: list[tuple[Printer, Printer]], removed: list[Printer]) -> None:
        edited = dict(changed)
        kept = (edited.get(p, p) for p in shop.printers if p not in removed)
        renamed = {old.name: new.name for old, new in changed if old.name != new.name}
        workspace().store.shop.edit(shop, replace(shop, printers=tuple(kept)), renamed)

    show_live_table("printer_table", shop.printers, PRINTER_FIELDS, save)
    st.caption(
        "Double-click a cell to change it. Material is what is loaded now. Tags are words such "
        "as large: an order that needs one goes only to a printer that has it."
    )


def show_hours(shop: Shop) -> None:
    calendar, hours = shop.calendar, shop.calendar.hours

    def save_hours(new: dict[str, Any] | None) -> None:
        _save(shop, "calendar", Calendar.weekly(new, calendar.closed))

    def save_day(day: str, text: str) -> None:
        save_hours({**(hours or {}), day: text})

    def set_always_staffed(always: bool) -> None:
        save_hours(None if always else workspace().store.shop.earlier_hours() or _OFFICE_HOURS)

    st.toggle(
        "Someone is there round the clock",
        **bound("always_staffed", hours is None, set_always_staffed),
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
            st.text_input(name, placeholder="Closed", width=200, **tied)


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
