"""Saved plans: the one on the Plan page, the one the floor works from, and earlier ones."""

import hashlib
import sqlite3
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple

from scheduler.model import Plan, Shop
from scheduler.model.outlook import Outcome
from scheduler.store.database import ConflictError, Database, get_state, set_state
from scheduler.store.formats import plan_from_bytes, plan_to_bytes

TRIAL_PLANS_KEPT = 50

_ROLES = _SHOWN, _FLOOR, _PROPOSED = "shown_plan", "floor_plan", "proposed_plan"


class SavedPlan(NamedTuple):
    """`made` is when the search read its inputs, and `settings` the shop as it was stored then.

    `first_come` is how first come, first served would have done under the same rules.
    """

    id: int
    made: datetime
    plan: Plan
    settings: Shop
    first_come: Outcome | None


class PlanEntry(NamedTuple):
    id: int
    made: datetime
    prints: int
    late_prints: int
    finish: datetime
    was_on_floor: bool


class Plans:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._decoded: dict[str, tuple[tuple[int, str], SavedPlan]] = {}

    def save(
        self,
        plan: Plan,
        settings: Shop,
        made: datetime,
        *,
        first_come: Outcome | None = None,
        propose: bool = False,
    ) -> int:
        """Show a new plan. It goes to the floor only if the floor has none for these orders.

        With `propose`, it is offered on the Floor page in place of the floor's plan.
        """
        body = plan_to_bytes(plan, settings, first_come)
        with self._database.writing() as db:
            plan_id: int = db.execute(
                "INSERT INTO plans (made, prints, late_prints, finish, digest, body)"
                " VALUES (?, ?, ?, ?, ?, ?) RETURNING id",
                (
                    int(made.timestamp()),
                    len(plan.prints),
                    plan.late_prints,
                    plan.clock.origin + plan.finish,
                    hashlib.sha256(body).hexdigest(),
                    body,
                ),
            ).fetchone()[0]
            set_state(db, _SHOWN, plan_id)
            floor = self._named(db, _FLOOR)
            lines = {order.id for order in plan.orders}
            if floor is None or lines.isdisjoint(order.id for order in floor.plan.orders):
                _put_on_floor(db, plan_id)
            elif propose:
                set_state(db, _PROPOSED, plan_id)
            db.execute(
                "DELETE FROM plans WHERE NOT was_on_floor AND id <= ? AND id != ?",
                (plan_id - TRIAL_PLANS_KEPT, get_state(db, _PROPOSED) or 0),
            )
        return plan_id

    def shown(self) -> SavedPlan | None:
        with self._database.reading() as db:
            return self._named(db, _SHOWN)

    def floor(self) -> SavedPlan | None:
        with self._database.reading() as db:
            return self._named(db, _FLOOR)

    def proposed(self) -> SavedPlan | None:
        with self._database.reading() as db:
            return self._named(db, _PROPOSED)

    def history(self) -> list[PlanEntry]:
        """Newest first."""
        with self._database.reading() as db:
            rows = db.execute(
                "SELECT id, made, prints, late_prints, finish, was_on_floor FROM plans"
                " ORDER BY id DESC"
            )
            return [
                PlanEntry(plan_id, _moment(made), prints, late, _moment(finish), bool(used))
                for plan_id, made, prints, late, finish, used in rows
            ]

    def reopen(self, plan_id: int) -> None:
        with self._database.writing() as db:
            _require_kept(db, plan_id)
            set_state(db, _SHOWN, plan_id)

    def send_to_floor(self, plan_id: int, *, replacing: int | None) -> None:
        """`replacing` is the floor's plan that the person compared it with."""
        with self._database.writing() as db:
            _require_kept(db, plan_id)
            on_floor, offered = get_state(db, _FLOOR), _decode(db, plan_id).plan
            live = {row[0] for row in db.execute("SELECT id FROM orders WHERE removed_by IS NULL")}
            if offered.orders and live.isdisjoint(order.id for order in offered.orders):
                raise ConflictError(f"Plan {plan_id} has none of the present orders. Plan again.")
            if on_floor is not None and int(on_floor) not in (plan_id, replacing):
                raise ConflictError(
                    "Someone else has just given the floor another plan. "
                    "Look at what would change now, then choose again."
                )
            _put_on_floor(db, plan_id)

    def decline(self, plan_id: int) -> None:
        """Withdraw a proposal. It stays among the earlier plans."""
        with self._database.writing() as db:
            if get_state(db, _PROPOSED) == str(plan_id):
                set_state(db, _PROPOSED, None)
            if get_state(db, _SHOWN) == str(plan_id):
                set_state(db, _SHOWN, get_state(db, _FLOOR))

    def _named(self, db: sqlite3.Connection, role: str) -> SavedPlan | None:
        plan_id = get_state(db, role)
        row = db.execute("SELECT id, digest FROM plans WHERE id = ?", (plan_id,)).fetchone()
        if row is None:
            return None
        # The digest is part of the key, as a restored backup may reuse an id.
        saved = dict(tuple(self._decoded.values())).get(row) or _decode(db, row[0])
        self._decoded[role] = (row, saved)
        return saved


def _decode(db: sqlite3.Connection, plan_id: int) -> SavedPlan:
    made, body = db.execute("SELECT made, body FROM plans WHERE id = ?", (plan_id,)).fetchone()
    return SavedPlan(plan_id, _moment(made), *plan_from_bytes(body))


def rewrite_plans_in_use(db: sqlite3.Connection, rewrite: Callable[[SavedPlan], SavedPlan]) -> None:
    for plan_id in filter(None, {get_state(db, role) for role in _ROLES}):
        saved = rewrite(_decode(db, int(plan_id)))
        body = plan_to_bytes(saved.plan, saved.settings, saved.first_come)
        db.execute(
            "UPDATE plans SET digest = ?, body = ? WHERE id = ?",
            (hashlib.sha256(body).hexdigest(), body, plan_id),
        )


def put_plans_away(db: sqlite3.Connection) -> None:
    """Leave no plan in use. They all stay among the earlier plans."""
    for role in _ROLES:
        set_state(db, role, None)


def _put_on_floor(db: sqlite3.Connection, plan_id: int) -> None:
    db.execute("UPDATE plans SET was_on_floor = 1 WHERE id = ?", (plan_id,))
    set_state(db, _FLOOR, plan_id)
    set_state(db, _SHOWN, plan_id)
    set_state(db, _PROPOSED, None)


def _require_kept(db: sqlite3.Connection, plan_id: int) -> None:
    if not db.execute("SELECT 1 FROM plans WHERE id = ?", (plan_id,)).fetchone():
        raise ConflictError(f"Plan {plan_id} is no longer kept. Choose another, or plan again.")


def _moment(timestamp: int) -> datetime:
    return datetime.fromtimestamp(timestamp, UTC)
