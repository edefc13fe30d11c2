"""Start, Done and Failed, each of which counts once however often it is tapped."""

import sqlite3
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, Literal

from scheduler.model import PrintKey, Shop
from scheduler.model.attempt import Attempt
from scheduler.model.words import print_label
from scheduler.store.database import ConflictError, Database
from scheduler.store.formats import ORDER_COLUMNS, order_from_row
from scheduler.store.shop_settings import in_sample, load_shop, save_shop

_COLUMNS = "id, order_id, copy, printer, label, state, started, expected_end, finished"


class Attempts:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[Attempt]:
        """Those that are running or belong to a present order, oldest first."""
        with self._database.reading() as db:
            rows = db.execute(
                f"SELECT {_COLUMNS} FROM attempts WHERE in_sample = ? AND (state = 'running'"
                " OR order_id IN (SELECT id FROM orders WHERE removed_by IS NULL)) ORDER BY id",
                (in_sample(db),),
            )
            return [_attempt(row) for row in rows]

    def start(self, key: PrintKey, printer_name: str, now: datetime) -> None:
        """The print begins now, and its material becomes the printer's loaded one."""
        line_id, copy = key
        with self._database.writing() as db:
            row = db.execute(
                f"SELECT {ORDER_COLUMNS} FROM orders WHERE id = ? AND removed_by IS NULL",
                (line_id,),
            ).fetchone()
            order = order_from_row(row) if row else None
            if order is None or copy > order.quantity:
                raise ConflictError("That print is no longer ordered, so it was not started.")
            shop, label = load_shop(db), print_label(order, copy)
            printer = next((p for p in shop.printers if p.name == printer_name), None)
            if printer is None or not printer.can_print(order):
                raise ConflictError(f"{printer_name} can no longer run {label}. Re-plan from now.")
            _require_free(db, key, printer_name, label)
            started = int(now.timestamp())
            db.execute(
                f"INSERT INTO attempts ({_COLUMNS}, material_before, in_sample)"
                " VALUES (NULL, ?, ?, ?, ?, 'running', ?, ?, NULL, ?, ?)",
                (
                    *key,
                    printer_name,
                    label,
                    started,
                    started + shop.planned_seconds(order),
                    printer.material,
                    in_sample(db),
                ),
            )
            if order.material:
                _load_material(db, shop, printer_name, order.material)

    def finish(self, attempt: Attempt, outcome: Literal["done", "failed"], now: datetime) -> None:
        """A failed print goes back in the queue."""
        with self._database.writing() as db:
            _require_state(db, attempt, "running")
            db.execute(
                "UPDATE attempts SET state = ?, finished = ? WHERE id = ?",
                (outcome, int(now.timestamp()), attempt.id),
            )

    def undo(self, attempt: Attempt) -> None:
        """Take back the tap that put the attempt in the state in which it was seen."""
        with self._database.writing() as db:
            _require_state(db, attempt, attempt.state)
            if attempt.state == "running":
                (material,) = db.execute(
                    "DELETE FROM attempts WHERE id = ? RETURNING material_before", (attempt.id,)
                ).fetchone()
                _load_material(db, load_shop(db), attempt.printer, material)
                return
            _require_free(db, attempt.key, attempt.printer, attempt.label, but_for=attempt.id)
            db.execute(
                "UPDATE attempts SET state = 'running', finished = NULL WHERE id = ?", (attempt.id,)
            )


def _require_free(
    db: sqlite3.Connection, key: PrintKey, printer: str, label: str, but_for: int = 0
) -> None:
    if other := db.execute(
        "SELECT state, printer FROM attempts"
        " WHERE order_id = ? AND copy = ? AND state != 'failed' AND id != ?",
        (*key, but_for),
    ).fetchone():
        raise ConflictError(f"{label} is already {other[0]} on {other[1]}. Nothing was changed.")
    if other := db.execute(
        "SELECT label FROM attempts WHERE printer = ? AND state = 'running' AND in_sample = ?",
        (printer, in_sample(db)),
    ).fetchone():
        raise ConflictError(f"{printer} is running {other[0]}. Finish or undo that first.")


def _require_state(db: sqlite3.Connection, attempt: Attempt, state: str) -> None:
    row = db.execute("SELECT state FROM attempts WHERE id = ?", (attempt.id,)).fetchone()
    if row is None or row[0] != state:
        now = f"marked {row[0]}" if row else "back in the queue"
        raise ConflictError(f"{attempt.label} is already {now}. Nothing was changed.")


def _load_material(db: sqlite3.Connection, shop: Shop, name: str, material: str) -> None:
    printers = (replace(p, material=material) if p.name == name else p for p in shop.printers)
    save_shop(db, replace(shop, printers=tuple(printers)))


def _attempt(row: tuple[Any, ...]) -> Attempt:
    attempt_id, line_id, copy, printer, label, state, started, expected_end, finished = row
    return Attempt(
        id=attempt_id,
        key=(line_id, copy),
        printer=printer,
        label=label,
        state=state,
        started=datetime.fromtimestamp(started, UTC),
        expected_end=datetime.fromtimestamp(expected_end, UTC),
        finished=None if finished is None else datetime.fromtimestamp(finished, UTC),
    )
