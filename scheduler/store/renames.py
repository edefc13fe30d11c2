"""Carries printers' new names into all that refers to them, so that none is booked twice."""

import sqlite3
from collections.abc import Mapping
from dataclasses import replace

from scheduler.model import Print, Shop
from scheduler.model.fields import fold
from scheduler.store.database import ConflictError, renew_revision
from scheduler.store.plans import SavedPlan, rewrite_plans_in_use


def rename_printers(db: sqlite3.Connection, names: Mapping[str, str], *, in_sample: bool) -> None:
    """`names` gives each renamed printer's new name."""
    folded = {fold(old): new for old, new in names.items()}

    def renamed(name: str) -> str:
        return folded.get(fold(name), name)

    def in_shop(shop: Shop) -> Shop:
        # An older plan may still hold a printer, since removed, that had one of the new names.
        printers = {renamed(p.name): replace(p, name=renamed(p.name)) for p in shop.printers}
        return replace(shop, printers=tuple(printers.values()))

    def in_prints(prints: tuple[Print, ...]) -> tuple[Print, ...]:
        return tuple(item._replace(printer=renamed(item.printer)) for item in prints)

    def in_plan(saved: SavedPlan) -> SavedPlan:
        plan = replace(
            saved.plan,
            orders=tuple(replace(o, printer=renamed(o.printer)) for o in saved.plan.orders),
            shop=in_shop(saved.plan.shop),
            prints=in_prints(saved.plan.prints),
            running=in_prints(saved.plan.running),
        )
        return saved._replace(plan=plan, settings=in_shop(saved.settings))

    db.create_function("renamed", 1, renamed)
    try:
        db.execute(
            "UPDATE attempts SET printer = renamed(printer) WHERE in_sample = ?", (in_sample,)
        )
    except sqlite3.IntegrityError:
        raise ConflictError("A print is still running under that name. Finish it first.") from None
    db.execute("UPDATE orders SET printer = renamed(printer) WHERE printer != ''")
    renew_revision(db, "orders_revision")
    rewrite_plans_in_use(db, in_plan)
