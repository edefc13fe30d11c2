"""Carries printers' new names into all that refers to them, so that none is booked twice.

Plans are renamed as they are read, which also covers one whose search was running at the time.
"""

import json
import sqlite3
from collections.abc import Callable, Mapping
from dataclasses import replace

from scheduler.model import Plan, Print, Shop
from scheduler.model.fields import fold
from scheduler.store.database import ConflictError, renew_revision

Renamer = Callable[[str], str]


def rename_printers(db: sqlite3.Connection, names: Mapping[str, str]) -> None:
    """`names` gives each renamed printer's new name."""
    renamed = _renamer(names)
    db.create_function("renamed", 1, renamed)
    # By way of a name that no printer can have, so that two printers can swap theirs.
    try:
        db.execute("UPDATE attempts SET printer = ' ' || renamed(printer)")
        db.execute("UPDATE attempts SET printer = substr(printer, 2)")
    except sqlite3.IntegrityError:
        raise ConflictError("A print is still running under that name. Finish it first.") from None
    db.execute("UPDATE links SET printer = ' ' || printer WHERE printer != renamed(printer)")
    db.execute(
        "UPDATE OR REPLACE links SET printer = renamed(substr(printer, 2)) WHERE printer LIKE ' %'"
    )
    for table in ("orders", "overrides"):
        db.execute(f"UPDATE {table} SET printer = renamed(printer) WHERE printer != ''")
    db.execute("INSERT INTO renames (names) VALUES (?)", (json.dumps(dict(names)),))
    renew_revision(db, "orders_revision")


def last_rename(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM renames").fetchone()[0])


def renamed_since(
    db: sqlite3.Connection, seen: int, plan: Plan, settings: Shop
) -> tuple[Plan, Shop]:
    for (names,) in db.execute("SELECT names FROM renames WHERE id > ? ORDER BY id", (seen,)):
        renamed = _renamer(json.loads(names))
        plan, settings = _in_plan(plan, renamed), _in_shop(settings, renamed)
    return plan, settings


def _renamer(names: Mapping[str, str]) -> Renamer:
    folded = {fold(old): new for old, new in names.items()}
    return lambda name: folded.get(fold(name), name)


def _in_shop(shop: Shop, renamed: Renamer) -> Shop:
    # An older plan may still hold a printer, since removed, that had one of the new names.
    printers = {fold(renamed(p.name)): replace(p, name=renamed(p.name)) for p in shop.printers}
    return replace(shop, printers=tuple(printers.values()))


def _in_plan(plan: Plan, renamed: Renamer) -> Plan:
    def in_prints(prints: tuple[Print, ...]) -> tuple[Print, ...]:
        return tuple(item._replace(printer=renamed(item.printer)) for item in prints)

    return replace(
        plan,
        orders=tuple(replace(order, printer=renamed(order.printer)) for order in plan.orders),
        shop=_in_shop(plan.shop, renamed),
        prints=in_prints(plan.prints),
        running=in_prints(plan.running),
        overrides=tuple(
            (key, say._replace(printer=renamed(say.printer))) for key, say in plan.overrides
        ),
    )
