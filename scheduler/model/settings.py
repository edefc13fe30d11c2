"""A shop as the text of shop.toml, and back."""

import tomllib
from collections.abc import Collection, Mapping
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

import tomli_w

from scheduler.model.calendar import Calendar
from scheduler.model.errors import InputError
from scheduler.model.shop import Printer, Shop

_RULE_KEYS = (
    "timezone",
    "changeover_minutes",
    "material_change_minutes",
    "staff",
    "safety_margin_percent",
    "aim",
)
_SHOP_KEYS = (*_RULE_KEYS, "closed", "hours", "printers")
_PRINTER_KEYS = (
    "name",
    "model",
    "time_percent",
    "slots",
    "clear_minutes",
    "material",
    "tags",
    "busy_until",
    "out_of_service",
)


def shop_from_toml(text: str) -> Shop:
    try:
        settings = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid TOML: {error}.") from None
    _refuse_unknown_keys(settings, _SHOP_KEYS, "the shop")
    hours, closed = settings.get("hours"), settings.get("closed", [])
    if not isinstance(hours, dict | None):
        raise InputError('hours must be a table: [hours], then lines like mon = ["09:00-17:00"].')
    if misplaced := [key for key in hours or () if key in _SHOP_KEYS]:
        raise InputError(f"{misplaced[0]} stands under [hours]. Move it to the top of the file.")
    if not isinstance(closed, list):
        raise InputError("closed must be a list of dates, like closed = [2027-12-25].")
    rules = {key: settings[key] for key in _RULE_KEYS if key in settings}
    calendar = Calendar.weekly(hours, closed)

    printers = settings.get("printers")
    if isinstance(printers, int):
        return Shop.with_printers(printers, calendar=calendar, **rules)
    if not isinstance(printers, list) or not printers:
        raise InputError(
            "No printers are given. Write printers = 8 at the top, or a [[printers]] table each."
        )
    return Shop(
        printers=tuple(_printer(entry, at) for at, entry in enumerate(printers, 1)),
        calendar=calendar,
        **rules,
    )


def _printer(entry: object, number: int) -> Printer:
    if isinstance(entry, dict):
        _refuse_unknown_keys(entry, _PRINTER_KEYS, f"printer {number}")
    if not isinstance(entry, dict) or "name" not in entry:
        raise InputError(f'Printer {number} has no name. Give it a line like name = "P01".')
    return Printer(**entry)


def _refuse_unknown_keys(table: Mapping[str, Any], known: Collection[str], owner: str) -> None:
    for key in table:
        if key not in known:
            close = get_close_matches(key.lower(), known, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"Use {', '.join(known)}."
            raise InputError(f"{key!r} is not a setting of {owner}. {hint}")


def shop_to_toml(shop: Shop) -> str:
    """Settings at their defaults are left out."""
    settings = _given(shop, _RULE_KEYS)
    if shop.calendar.closed:
        settings["closed"] = shop.calendar.closed
    tables = [tomli_w.dumps(settings)]
    if hours := shop.calendar.hours:
        tables.append(tomli_w.dumps({"hours": hours}))
    tables += [
        "[[printers]]\n" + tomli_w.dumps(_given(printer, _PRINTER_KEYS))
        for printer in shop.printers
    ]
    return "\n".join(tables)


def _given(owner: Shop | Printer, keys: Collection[str]) -> dict[str, Any]:
    defaults = {field.name: field.default for field in fields(owner)}
    values = {key: value for key in keys if (value := getattr(owner, key)) != defaults[key]}
    return {
        key: int(value) if isinstance(value, float) and value.is_integer() else value
        for key, value in values.items()
    }
