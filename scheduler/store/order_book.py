"""The stored order lines, with undo, and the sample that may stand in for them."""

import sqlite3
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from scheduler.model import InputError, Order, Shop
from scheduler.model.limits import MAX_PRINTS
from scheduler.model.settings import shop_to_toml
from scheduler.store.database import (
    ConflictError,
    Database,
    get_state,
    renew_revision,
    set_state,
)
from scheduler.store.formats import ORDER_COLUMNS, order_from_row, order_to_row
from scheduler.store.plans import put_plans_away
from scheduler.store.shop_settings import SAMPLE_SHOP, in_sample

_REVISION = "orders_revision"
_CHANGES_KEPT = 20
_LIVE = "removed_by IS NULL"
_VALUES = ", ".join("?" for _ in ORDER_COLUMNS.split(","))


class OrderChange(NamedTuple):
    """A change that can be undone. `kind` is add, replace, clear, remove, sample or undo.

    `first_order` is the order number of the first line that it touched.
    """

    id: int
    kind: str
    added: int
    removed: int
    first_order: str | None


class OrderBook:
    """Methods that take `seen`, a `revision()`, refuse if the orders have changed since."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._cached: tuple[str, tuple[Order, ...]] = ("", ())

    def snapshot(self) -> tuple[str, tuple[Order, ...]]:
        """The revision, and the lines of that revision in the order they were added."""
        with self._database.reading() as db:
            snapshot, revision = self._cached, _revision(db)
            if revision != snapshot[0]:
                rows = db.execute(
                    f"SELECT {ORDER_COLUMNS} FROM orders WHERE {_LIVE} ORDER BY entry"
                )
                self._cached = snapshot = (revision, tuple(map(order_from_row, rows)))
            return snapshot

    def all(self) -> tuple[Order, ...]:
        return self.snapshot()[1]

    def revision(self) -> str:
        with self._database.reading() as db:
            return _revision(db)

    def has_file(self, digest: str) -> bool:
        """Whether any line from the file with this digest is still in the book."""
        with self._database.reading() as db:
            found = db.execute(
                "SELECT 1 FROM imported_files JOIN orders"
                " ON entry BETWEEN first_order AND last_order"
                f" WHERE digest = ? AND {_LIVE} LIMIT 1",
                (digest,),
            )
            return found.fetchone() is not None

    def add(
        self, orders: Sequence[Order], *, digests: Iterable[str] = (), seen: str | None = None
    ) -> None:
        with self._database.writing() as db:
            _insert(db, _begin_change(db, "add", seen), orders, digests)

    def replace(
        self,
        orders: Sequence[Order],
        *,
        digests: Iterable[str] = (),
        seen: str | None = None,
        keep_progress: bool = False,
    ) -> None:
        """Swap every line for `orders`, which may be none. This also ends the sample.

        With `keep_progress`, a line that `matching_ids` pairs with an old one takes over its id.
        """
        ids = matching_ids(self.all(), orders) if keep_progress else None
        with self._database.writing() as db:
            change = _begin_change(db, "replace" if orders else "clear", seen)
            db.execute(f"UPDATE orders SET removed_by = ? WHERE {_LIVE}", (change,))
            _end_sample(db)
            _insert(db, change, orders, digests, ids)

    def leave_sample(self, seen: str) -> None:
        """Remove the sample's lines, and keep any that were added beside them."""
        with self._database.writing() as db:
            change = _begin_change(db, "clear", seen)
            db.execute(
                f"UPDATE orders SET removed_by = ? WHERE {_LIVE} AND entry BETWEEN ? AND ?",
                (change, *_sample_entries(db)),
            )
            _end_sample(db)

    def edit(
        self,
        *,
        changed: Iterable[tuple[Order, Order]] = (),
        added: Sequence[Order] = (),
        removed: Sequence[Order] = (),
    ) -> None:
        """Apply one edit of the table. `changed` pairs a line as it was seen with its new form."""
        with self._database.writing() as db:
            for before, after in changed:
                _require_unchanged(db, before)
                db.execute(
                    f"UPDATE orders SET ({ORDER_COLUMNS}) = ({_VALUES}) WHERE id = ? AND {_LIVE}",
                    (before.id, *order_to_row(after)[1:], before.id),
                )
            if added or removed:
                change = _begin_change(db, "remove" if removed else "add", None)
                for order in removed:
                    _require_unchanged(db, order)
                    db.execute(
                        f"UPDATE orders SET removed_by = ? WHERE id = ? AND {_LIVE}",
                        (change, order.id),
                    )
                _insert(db, change, added, ())
            _require_room(db)
            renew_revision(db, _REVISION)

    def load_sample(self, orders: Sequence[Order], shop: Shop) -> None:
        """The sample's settings hide the shop's own until the orders are replaced or cleared."""
        with self._database.writing() as db:
            own_lines = db.execute(
                f"SELECT 1 FROM orders WHERE {_LIVE} AND entry NOT BETWEEN ? AND ? LIMIT 1",
                _sample_entries(db),
            )
            if own_lines.fetchone():
                raise ConflictError("The sample would hide your orders. Clear them first.")
            change = _begin_change(db, "sample", None)
            db.execute(f"UPDATE orders SET removed_by = ? WHERE {_LIVE}", (change,))
            first, last = _insert(db, change, orders, ())
            db.execute("DELETE FROM attempts WHERE in_sample")
            put_plans_away(db)
            set_state(db, "first_sample_order", first)
            set_state(db, "last_sample_order", last)
            set_state(db, SAMPLE_SHOP, shop_to_toml(shop))

    def last_change(self) -> OrderChange | None:
        with self._database.reading() as db:
            row = db.execute(
                "SELECT id, kind,"
                " (SELECT count(*) FROM orders WHERE added_by = change.id),"
                " (SELECT count(*) FROM orders WHERE removed_by = change.id),"
                " (SELECT number FROM orders WHERE change.id IN (added_by, removed_by)"
                "  ORDER BY entry LIMIT 1)"
                " FROM order_changes AS change ORDER BY id DESC LIMIT 1"
            ).fetchone()
            return OrderChange(*row) if row else None

    def undo(self, change: OrderChange) -> None:
        """Reverse the last change. The reversal is a change too, so it can be undone in turn."""
        with self._database.writing() as db:
            last = db.execute(
                "SELECT id, sample_shop_before FROM order_changes ORDER BY id DESC LIMIT 1"
            ).fetchone()
            if last is None or last[0] != change.id:
                raise ConflictError("The orders have changed again, so that was not undone.")
            undo = _begin_change(db, "undo", None)
            db.execute("UPDATE orders SET removed_by = ? WHERE added_by = ?", (undo, change.id))
            db.execute(
                "UPDATE orders SET removed_by = NULL, added_by = ? WHERE removed_by = ?",
                (undo, change.id),
            )
            if change.kind not in ("add", "remove"):
                set_state(db, SAMPLE_SHOP, last[1])
            _require_room(db)


def matching_ids(old: Sequence[Order], new: Sequence[Order]) -> list[int | None]:
    """For each new line, the id of an old one with the same order number, name and SKU."""
    ids: defaultdict[tuple[str, ...], deque[int | None]] = defaultdict(deque)
    for order in old:
        ids[order.order, order.name, order.sku].append(order.id)
    alike = (ids[order.order, order.name, order.sku] for order in new)
    return [waiting.popleft() if waiting else None for waiting in alike]


def _sample_entries(db: sqlite3.Connection) -> list[str | int]:
    return [get_state(db, f"{end}_sample_order") or 0 for end in ("first", "last")]


def _end_sample(db: sqlite3.Connection) -> None:
    if in_sample(db):
        set_state(db, SAMPLE_SHOP, None)
        put_plans_away(db)


def _revision(db: sqlite3.Connection) -> str:
    return get_state(db, _REVISION) or ""


def _begin_change(db: sqlite3.Connection, kind: str, seen: str | None) -> int:
    if seen is not None and seen != _revision(db):
        raise ConflictError(
            "The orders changed after this page was drawn, so nothing was saved. "
            "Look at them again, then repeat your change."
        )
    change: int = db.execute(
        "INSERT INTO order_changes (kind, sample_shop_before) VALUES (?, ?) RETURNING id",
        (kind, get_state(db, SAMPLE_SHOP)),
    ).fetchone()[0]
    db.execute("DELETE FROM orders WHERE removed_by <= ?", (change - _CHANGES_KEPT,))
    db.execute("DELETE FROM order_changes WHERE id <= ?", (change - _CHANGES_KEPT,))
    renew_revision(db, _REVISION)
    return change


def _insert(
    db: sqlite3.Connection,
    change: int,
    orders: Sequence[Order],
    digests: Iterable[str],
    inherited: Sequence[int | None] | None = None,
) -> tuple[int, int]:
    """Returns the first and last of the new lines' entries."""
    lines = zip(inherited or [None] * len(orders), orders, strict=True)
    db.executemany(
        f"INSERT INTO orders ({ORDER_COLUMNS}, added_by) VALUES ({_VALUES}, ?)",
        ((line_id, *order_to_row(order)[1:], change) for line_id, order in lines),
    )
    db.execute("UPDATE orders SET id = entry WHERE id IS NULL")
    last = db.execute("SELECT last_insert_rowid()").fetchone()[0]
    ids = (last - len(orders) + 1, last)
    db.executemany("INSERT INTO imported_files VALUES (?, ?, ?)", ((d, *ids) for d in digests))
    _require_room(db)
    return ids


def _require_unchanged(db: sqlite3.Connection, seen: Order) -> None:
    row = db.execute(
        f"SELECT {ORDER_COLUMNS} FROM orders WHERE id = ? AND {_LIVE}", (seen.id,)
    ).fetchone()
    if row is None or order_from_row(row) != seen:
        raise ConflictError(
            f"Someone else has just changed or removed order {seen.label}, so your edit was not "
            "saved. Look at it again, then repeat your edit."
        )


def _require_room(db: sqlite3.Connection) -> None:
    prints = db.execute(f"SELECT total(quantity) FROM orders WHERE {_LIVE}").fetchone()[0]
    if prints > MAX_PRINTS:
        raise InputError(
            f"That would make {prints:,.0f} prints, and the limit is {MAX_PRINTS:,}. "
            "Nothing was changed. Remove finished orders first."
        )
