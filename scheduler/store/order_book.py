"""The stored order lines, open and closed, with a stack of changes to undo and redo.

A row is one version of a line, and all versions share the line's id. A change adds rows and marks
others `removed_by` itself, so undoing any change is the same two updates. An undone change keeps
its rows for Redo: those it added are removed by minus its id, and those it had removed are marked
`restored_by` it. A line that was shipped, or removed once finished, ends as a `closed` row.
"""

import json
import sqlite3
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from scheduler.model import InputError, Order
from scheduler.model.limits import MAX_PRINTS
from scheduler.store.database import ConflictError, Database, get_state, renew_revision
from scheduler.store.formats import ORDER_COLUMNS, order_from_row, order_to_row

ChangeKind = Literal["add", "edit", "remove", "replace", "clear", "ship", "take back"]

CHANGES_KEPT = 50
_REVISION = "orders_revision"
_INHERITED = "place, typed, uploaded"
_VALUES = ", ".join("?" for _ in ORDER_COLUMNS.split(","))


class OrderChange(NamedTuple):
    """How many open lines it `added` and `removed`, of which an edited line counts as both.

    `first_order` is the order number of the first line that it touched.
    """

    id: int
    kind: ChangeKind
    added: int
    removed: int
    first_order: str | None


class Tally(NamedTuple):
    """A line's attempts. `printing` includes a print that has ended and is still on its bed."""

    done: int = 0
    printing: int = 0
    failed: int = 0
    last_done: datetime | None = None


class ClosedLine(NamedTuple):
    """`ready` is None if it was shipped unfinished, and `shipped` if it was just removed."""

    line: Order
    ready: datetime | None
    shipped: datetime | None


class OrderBook:
    """Methods that take `seen`, a `revision()`, refuse if the orders have changed since."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._open: tuple[str, tuple[Order, ...]] = ("", ())
        self._closed: tuple[str, dict[tuple[Any, ...], ClosedLine]] = ("", {})

    def snapshot(self) -> tuple[str, tuple[Order, ...]]:
        """The revision, and the open lines of that revision in the order they were added."""
        with self._database.reading() as db:
            snapshot, revision = self._open, _revision(db)
            if revision != snapshot[0]:
                rows = db.execute(f"SELECT {ORDER_COLUMNS} FROM open_orders ORDER BY place")
                self._open = snapshot = (revision, tuple(map(order_from_row, rows)))
            return snapshot

    def all(self) -> tuple[Order, ...]:
        return self.snapshot()[1]

    def closed(self) -> tuple[ClosedLine, ...]:
        """In the order in which they were closed."""
        with self._database.reading() as db:
            (seen, lines), revision = self._closed, _revision(db)
            if revision != seen:
                rows = db.execute(
                    f"SELECT ready, shipped, {ORDER_COLUMNS} FROM orders"
                    " WHERE closed AND removed_by IS NULL ORDER BY entry"
                )
                # They pile up over the years, so only the new ones are built.
                lines = {row: lines.get(row) or _closed_line(row) for row in rows}
                self._closed = (revision, lines)
            return tuple(lines.values())

    def revision(self) -> str:
        with self._database.reading() as db:
            return _revision(db)

    def typed_ids(self) -> set[int]:
        """The open lines that came from no file."""
        with self._database.reading() as db:
            return {line_id for (line_id,) in db.execute("SELECT id FROM open_orders WHERE typed")}

    def as_uploaded(self) -> dict[int | None, Order]:
        """By id, the lines that have been changed by hand, as their files last gave them."""
        with self._database.reading() as db:
            rows = db.execute(
                "SELECT id, uploaded FROM orders WHERE removed_by IS NULL AND uploaded IS NOT NULL"
            )
            return {line_id: order_from_row(json.loads(row)) for line_id, row in rows}

    def tallies(self, *, closed: bool = False) -> dict[int | None, Tally]:
        """By line id, for the open lines, or the closed ones, that have any attempt."""
        with self._database.reading() as db:
            return _tallies(db, closed)

    def has_file(self, digest: str, or_closed: bool = False) -> bool:
        """Whether any line from the file with this digest is still open."""
        with self._database.reading() as db:
            found = db.execute(
                "SELECT 1 FROM imported_files JOIN orders"
                " ON place BETWEEN first_order AND last_order"
                " WHERE digest = ? AND removed_by IS NULL AND closed <= ? LIMIT 1",
                (digest, or_closed),
            )
            return found.fetchone() is not None

    def add(
        self, orders: Sequence[Order], *, digests: Iterable[str] = (), seen: str | None = None
    ) -> None:
        self.edit(added=orders, digests=digests, seen=seen)

    def replace(self, orders: Sequence[Order], *, seen: str | None = None) -> None:
        """Swap every open line for `orders`, which may be none."""
        with self._database.writing():
            kind: ChangeKind = "replace" if orders else "clear"
            self.edit(added=orders, removed=self.all(), kind=kind, seen=seen)

    def edit(
        self,
        *,
        changed: Iterable[tuple[Order, Order]] = (),
        added: Sequence[Order] = (),
        removed: Sequence[Order] = (),
        reopened: Iterable[tuple[Order, Order]] = (),
        digests: Iterable[str] = (),
        uploaded: Iterable[Order] = (),
        kind: ChangeKind | None = None,
        seen: str | None = None,
    ) -> None:
        """One change. `changed` pairs an open line as it was seen with its new form, which keeps
        its progress, and `reopened` does so for a closed line.

        `digests` are of the files that the change comes from. With none, it was made by hand.
        `uploaded` renews lines of `as_uploaded`.
        """
        changed = [(before, after) for before, after in changed if after != before]
        reopened, digests = list(reopened), set(digests)
        if not (changed or added or removed or reopened):
            return
        with self._database.writing() as db:
            kind = kind or ("remove" if removed else "add" if added else "edit")
            change = _begin_change(db, kind, seen)
            for before, after in changed:
                _add_version(db, change, _retire(db, change, before), after)
            for before, after in reopened:
                _add_version(db, change, _retire(db, change, before, closed=True), after)
            if digests:
                _keep_as_uploaded(db, uploaded, "IS NOT NULL")
            else:
                _keep_as_uploaded(db, (before for before, _ in changed), "IS NULL")
            _close(db, change, removed, None)
            _insert(db, change, added, digests)
            _require_room(db)

    def ship(self, lines: Sequence[Order], now: datetime) -> None:
        with self._database.writing() as db:
            _close(db, _begin_change(db, "ship", None), lines, now)

    def last_change(self) -> OrderChange | None:
        """The one that Undo would take back."""
        with self._database.reading() as db:
            return _described(db, _next_to_undo(db))

    def last_undone(self) -> OrderChange | None:
        """The one that Redo would make again."""
        with self._database.reading() as db:
            return _described(db, _next_to_redo(db))

    def undo(self, change: OrderChange) -> None:
        with self._database.writing() as db:
            if _next_to_undo(db) != change.id:
                raise ConflictError("The orders have changed again, so that was not undone.")
            db.execute("UPDATE orders SET removed_by = -added_by WHERE added_by = ?", (change.id,))
            db.execute(
                "UPDATE orders SET restored_by = removed_by, removed_by = NULL"
                " WHERE removed_by = ?",
                (change.id,),
            )
            _mark_undone(db, change, True)

    def redo(self, change: OrderChange) -> None:
        with self._database.writing() as db:
            if _next_to_redo(db) != change.id:
                raise ConflictError("The orders have changed again, so that was not redone.")
            db.execute("UPDATE orders SET removed_by = NULL WHERE removed_by = ?", (-change.id,))
            db.execute(
                "UPDATE orders SET removed_by = restored_by, restored_by = NULL"
                " WHERE restored_by = ?",
                (change.id,),
            )
            _mark_undone(db, change, False)


def _closed_line(row: tuple[Any, ...]) -> ClosedLine:
    ready, shipped, *line = row
    return ClosedLine(order_from_row(line), _moment(ready), _moment(shipped))


def _moment(stamp: int | None) -> datetime | None:
    return None if stamp is None else datetime.fromtimestamp(stamp, UTC)


def _stamp(moment: datetime | None) -> int | None:
    return None if moment is None else int(moment.timestamp())


def _revision(db: sqlite3.Connection) -> str:
    return get_state(db, _REVISION) or ""


def _tallies(db: sqlite3.Connection, closed: bool) -> dict[int | None, Tally]:
    rows = db.execute(
        "SELECT order_id, sum(state = 'done'), sum(state IN ('running', 'finished')),"
        " sum(state = 'failed'), max(CASE state WHEN 'done' THEN finished END) FROM attempts"
        " WHERE order_id IN (SELECT id FROM orders WHERE removed_by IS NULL AND closed = ?)"
        " GROUP BY order_id",
        (closed,),
    )
    return {row[0]: Tally(row[1], row[2], row[3], _moment(row[4])) for row in rows}


def _next_to_undo(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT max(id) FROM order_changes WHERE NOT undone").fetchone()[0] or 0)


def _next_to_redo(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT min(id) FROM order_changes WHERE undone").fetchone()[0] or 0)


def _described(db: sqlite3.Connection, change: int) -> OrderChange | None:
    row = db.execute(
        "SELECT id, kind,"
        " (SELECT count(*) FROM orders WHERE added_by = :id AND NOT closed),"
        " (SELECT count(*) FROM orders WHERE (removed_by = :id OR restored_by = :id)"
        "  AND NOT closed),"
        " (SELECT number FROM orders WHERE added_by = :id OR removed_by = :id OR restored_by = :id"
        "  ORDER BY entry LIMIT 1)"
        " FROM order_changes WHERE id = :id",
        {"id": change},
    ).fetchone()
    return OrderChange(*row) if row else None


def _mark_undone(db: sqlite3.Connection, change: OrderChange, undone: bool) -> None:
    db.execute("UPDATE order_changes SET undone = ? WHERE id = ?", (undone, change.id))
    renew_revision(db, _REVISION)


def _begin_change(db: sqlite3.Connection, kind: ChangeKind, seen: str | None) -> int:
    """Also forgets what could have been redone, and what is too old to undo."""
    if seen is not None and seen != _revision(db):
        raise ConflictError(
            "The orders changed after this page was drawn, so nothing was saved. "
            "Look at them again, then repeat your change."
        )
    if db.execute("DELETE FROM order_changes WHERE undone").rowcount:
        db.execute("UPDATE orders SET restored_by = NULL WHERE restored_by IS NOT NULL")
    db.execute("INSERT INTO order_changes (kind) VALUES (?)", (kind,))
    kept = db.execute("SELECT id FROM order_changes ORDER BY id DESC LIMIT ?", (CHANGES_KEPT,))
    ids: list[int] = [change for (change,) in kept]
    db.execute("DELETE FROM orders WHERE removed_by < ?", (ids[-1],))
    db.execute("DELETE FROM order_changes WHERE id < ?", (ids[-1],))
    renew_revision(db, _REVISION)
    return ids[0]


def _retire(db: sqlite3.Connection, change: int, seen: Order, closed: bool = False) -> int:
    """Marks the line's present version as removed, and returns its entry."""
    # The plus keeps SQLite on the index of ids: nearly every row has no removed_by.
    row = db.execute(
        f"SELECT entry, {ORDER_COLUMNS} FROM orders"
        " WHERE id = ? AND +removed_by IS NULL AND closed = ?",
        (seen.id, closed),
    ).fetchone()
    if row is None or order_from_row(row[1:]) != seen:
        raise ConflictError(
            f"Someone else has just changed, shipped or removed order {seen.label}, so nothing "
            "was saved. Look at it again, then repeat your change."
        )
    db.execute("UPDATE orders SET removed_by = ? WHERE entry = ?", (change, row[0]))
    return int(row[0])


def _add_version(
    db: sqlite3.Connection,
    change: int,
    earlier: int,
    line: Order,
    ready: datetime | None = None,
    shipped: datetime | None = None,
) -> None:
    """It is closed if it has either time."""
    closing = (bool(ready or shipped), _stamp(ready), _stamp(shipped))
    db.execute(
        f"INSERT INTO orders ({ORDER_COLUMNS}, added_by, closed, ready, shipped, {_INHERITED})"
        f" SELECT id, {_VALUES}, ?, ?, ?, {_INHERITED} FROM orders WHERE entry = ?",
        (*order_to_row(line)[1:], change, *closing, earlier),
    )


def _keep_as_uploaded(
    db: sqlite3.Connection, lines: Iterable[Order], so_far: Literal["IS NULL", "IS NOT NULL"]
) -> None:
    db.executemany(
        "UPDATE orders SET uploaded = ?"
        f" WHERE id = ? AND +removed_by IS NULL AND NOT typed AND uploaded {so_far}",
        ((json.dumps(order_to_row(line)), line.id) for line in lines),
    )


def _close(
    db: sqlite3.Connection, change: int, lines: Sequence[Order], shipped: datetime | None
) -> None:
    """A line that is neither finished nor shipped leaves no record."""
    tallies = _tallies(db, closed=False) if lines else {}
    for line in lines:
        entry, tally = _retire(db, change, line), tallies.get(line.id, Tally())
        ready = tally.last_done if tally.done >= line.quantity else None
        if ready or shipped:
            _add_version(db, change, entry, line, ready, shipped)


def _insert(db: sqlite3.Connection, change: int, lines: Sequence[Order], digests: set[str]) -> None:
    if not lines:
        return
    db.executemany(
        f"INSERT INTO orders ({ORDER_COLUMNS}, added_by, typed) VALUES ({_VALUES}, ?, ?)",
        ((None, *order_to_row(line)[1:], change, not digests) for line in lines),
    )
    last = db.execute("SELECT last_insert_rowid()").fetchone()[0]
    entries = (last - len(lines) + 1, last)
    db.execute("UPDATE orders SET id = entry, place = entry WHERE entry BETWEEN ? AND ?", entries)
    db.executemany("INSERT INTO imported_files VALUES (?, ?, ?)", ((d, *entries) for d in digests))


def _require_room(db: sqlite3.Connection) -> None:
    prints = db.execute("SELECT total(quantity) FROM open_orders").fetchone()[0]
    if prints > MAX_PRINTS:
        raise InputError(
            f"That would make {prints:,.0f} prints, and the limit is {MAX_PRINTS:,}. "
            "Nothing was changed. Ship or remove finished orders first."
        )
