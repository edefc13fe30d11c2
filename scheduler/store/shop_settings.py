"""The stored shop, held as the text of its shop.toml."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import lru_cache
from typing import Any, TypeVar

from scheduler.model import Printer, Shop
from scheduler.model.fields import fold
from scheduler.model.limits import MAX_PRINTERS
from scheduler.model.settings import shop_from_toml, shop_to_toml
from scheduler.model.shop import resized
from scheduler.store.database import ConflictError, Database, get_state, set_state
from scheduler.store.renames import rename_printers

OWN_SHOP = "shop"
SAMPLE_SHOP = "sample_shop"
FIRST_PRINTER_COUNT = 4
_EARLIER_HOURS = "earlier_hours"

Settings = TypeVar("Settings", Shop, Printer)

_parse = lru_cache(maxsize=4)(shop_from_toml)


class ShopSettings:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self) -> Shop:
        with self._database.reading() as db:
            return load_shop(db)

    def in_sample(self) -> bool:
        with self._database.reading() as db:
            return in_sample(db)

    def edit(self, seen: Shop, wanted: Shop, renamed: Mapping[str, str] | None = None) -> None:
        """Apply what differs between `seen` and `wanted`, keeping other people's other changes.

        `renamed` gives the new names of printers that are still the same machines.
        """
        with self._database.writing() as db:
            stored = load_shop(db)
            if (hours := stored.calendar.hours) and not wanted.calendar.hours:
                set_state(db, _EARLIER_HOURS, json.dumps(hours))
            save_shop(db, _merge(seen, wanted, stored))
            if renamed:
                rename_printers(db, renamed, in_sample=in_sample(db))

    def earlier_hours(self) -> dict[str, list[str]] | None:
        """The weekly hours from before the shop was last set to round the clock."""
        with self._database.reading() as db:
            hours: dict[str, list[str]] | None = json.loads(get_state(db, _EARLIER_HOURS) or "null")
            return hours

    def resize(self, seen: Shop, count: int) -> None:
        """Printers dropped by lowering the count come back, details and all, when it is raised."""
        with self._database.writing() as db:
            stored = load_shop(db)
            key = "spare_sample_printers" if in_sample(db) else "spare_printers"
            spares = _parse(text).printers if (text := get_state(db, key)) else ()
            names = {fold(printer.name) for printer in stored.printers}
            known = (*stored.printers, *(p for p in spares if fold(p.name) not in names))
            if len(stored.printers) not in (len(seen.printers), count):
                raise _conflict("the number of printers")
            save_shop(db, replace(stored, printers=resized(known, count)))
            dropped = known[count:][:MAX_PRINTERS]
            set_state(db, key, shop_to_toml(Shop(printers=dropped)) if dropped else None)

    def adopt_sample(self) -> None:
        """Make the sample's settings, as edited, the shop's own."""
        with self._database.writing() as db:
            set_state(db, OWN_SHOP, shop_to_toml(load_shop(db)))


def in_sample(db: sqlite3.Connection) -> bool:
    return get_state(db, SAMPLE_SHOP) is not None


def load_shop(db: sqlite3.Connection) -> Shop:
    text = get_state(db, SAMPLE_SHOP) or get_state(db, OWN_SHOP)
    return _parse(text) if text else Shop.with_printers(FIRST_PRINTER_COUNT)


def save_shop(db: sqlite3.Connection, shop: Shop) -> None:
    set_state(db, SAMPLE_SHOP if in_sample(db) else OWN_SHOP, shop_to_toml(shop))


def _merge(seen: Settings, wanted: Settings, stored: Settings) -> Settings:
    merged: dict[str, Any] = {}
    for name in (field.name for field in fields(stored) if field.init):
        before, mine, theirs = (getattr(version, name) for version in (seen, wanted, stored))
        if mine in (before, theirs):
            continue
        if theirs == before:
            merged[name] = mine
        elif name == "printers" and _names(before) == _names(theirs):
            merged[name] = _merge_printers(before, mine, theirs)
        else:
            raise _conflict(f"the {name.replace('_', ' ')} setting")
    return replace(stored, **merged)


def _merge_printers(
    seen: tuple[Printer, ...], wanted: tuple[Printer, ...], stored: tuple[Printer, ...]
) -> tuple[Printer, ...]:
    versions = {before.name: (before, theirs) for before, theirs in zip(seen, stored, strict=True)}
    kept = set(_names(wanted))
    for name, (before, theirs) in versions.items():
        if name not in kept and before != theirs:
            raise _conflict(name)
    return tuple(
        _merge(versions[mine.name][0], mine, versions[mine.name][1])
        if mine.name in versions
        else mine
        for mine in wanted
    )


def _conflict(what: str) -> ConflictError:
    return ConflictError(
        f"Someone else has just changed {what}, so your change was not saved. "
        "Look at it again, then repeat your change."
    )


def _names(printers: tuple[Printer, ...]) -> list[str]:
    return [printer.name for printer in printers]
