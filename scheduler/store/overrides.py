"""What people have said about single copies: on that printer, next, or held."""

from scheduler.model import Override, PrintKey
from scheduler.store.database import ConflictError, Database


class Overrides:
    """Each lasts until it is released or its copy starts. Undoing that start brings it back."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> dict[PrintKey, Override]:
        with self._database.reading() as db:
            rows = db.execute(
                "SELECT order_id, copy, said.printer, goes_first, held FROM overrides AS said"
                " JOIN open_orders ON id = order_id AND copy <= quantity WHERE NOT EXISTS ("
                "  SELECT 1 FROM attempts WHERE order_id = said.order_id AND copy = said.copy"
                "  AND attempts.id > last_attempt"
                ") ORDER BY said.rowid"
            )
            return {
                (line_id, copy): Override(printer, bool(first), bool(held))
                for line_id, copy, printer, first, held in rows
            }

    def set(self, key: PrintKey, override: Override | None) -> None:
        """None releases the copy."""
        with self._database.writing() as db:
            db.execute("DELETE FROM overrides WHERE order_id = ? AND copy = ?", key)
            if override is None:
                return
            if started := db.execute(
                "SELECT label FROM attempts WHERE order_id = ? AND copy = ? AND state != 'failed'",
                key,
            ).fetchone():
                raise ConflictError(f"{started[0]} has been started, so it stays where it is.")
            db.execute(
                "INSERT INTO overrides SELECT ?, ?, ?, ?, ?, coalesce(max(id), 0) FROM attempts",
                (*key, *override),
            )
