"""The sample's database: emptying it, and filling it with a sample that version 1 left open."""

import sqlite3
from collections.abc import Callable

from scheduler.store.database import Database, get_state, renew_revision, set_state
from scheduler.store.plans import ROLES
from scheduler.store.shop_settings import SHOP

FOLDER = "sample"
# The id of the sample's last line. It is set while the sample is open.
LAST_LINE = "last_sample_line"


def empty(db: sqlite3.Connection) -> None:
    """Lines and attempts go on counting, so that a tap from an old page hits nothing."""
    tables = db.execute(
        "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    )
    for (table,) in tables.fetchall():
        db.execute(f"DELETE FROM {table}")
    db.execute("DELETE FROM sqlite_sequence WHERE name = 'plans'")
    renew_revision(db, "orders_revision")


def move_old_sample(own: Database, sample: Callable[[], Database]) -> None:
    """Move out what the step to version 2 has set aside. If cut short, it is done again."""
    with own.reading() as db:
        if not db.execute("SELECT 1 FROM sqlite_master WHERE name = 'sample_orders'").fetchone():
            return
    with own.writing() as db:
        if get_state(db, "sample_shop"):
            with sample().writing() as target:
                _copy_old_sample(db, target)
        db.execute("DELETE FROM state WHERE key LIKE 'sample%'")
        db.execute("DROP TABLE IF EXISTS sample_orders")
        db.execute("DROP TABLE IF EXISTS sample_attempts")


def _copy_old_sample(own: sqlite3.Connection, sample: sqlite3.Connection) -> None:
    empty(sample)
    sources = {"orders": "sample_orders", "attempts": "sample_attempts", "plans": "plans"}
    for table, source in sources.items():
        rows = own.execute(f"SELECT * FROM {source}")
        columns = [column[0] for column in rows.description]
        places = ", ".join("?" * len(columns))
        sample.executemany(f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({places})", rows)
    for key in (SHOP, *ROLES):
        set_state(sample, key, get_state(own, f"sample_{key}"))
    # Its plans name the shop's own lines too, whose ids must not be given to new ones.
    (last,) = own.execute("SELECT seq FROM sqlite_sequence WHERE name = 'orders'").fetchone()
    sample.execute("UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = 'orders'", (last,))
    set_state(sample, LAST_LINE, last)
