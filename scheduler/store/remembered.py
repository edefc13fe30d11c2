"""Small things that the shop has been told, as JSON values by topic and key."""

import json
from typing import Any

from scheduler.store.database import Database


class Remembered:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, topic: str, key: str, default: Any = None) -> Any:
        with self._database.reading() as db:
            row = db.execute(
                "SELECT value FROM remembered WHERE topic = ? AND key = ?", (topic, key)
            ).fetchone()
            return json.loads(row[0]) if row else default

    def all(self, topic: str) -> dict[str, Any]:
        with self._database.reading() as db:
            rows = db.execute("SELECT key, value FROM remembered WHERE topic = ?", (topic,))
            return {key: json.loads(value) for key, value in rows}

    def set(self, topic: str, key: str, value: Any) -> None:
        """None forgets it."""
        with self._database.writing() as db:
            db.execute("DELETE FROM remembered WHERE topic = ? AND key = ?", (topic, key))
            if value is not None:
                db.execute(
                    "INSERT INTO remembered VALUES (?, ?, ?)", (topic, key, json.dumps(value))
                )
