"""Opens the database safely, and runs transactions on it."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from platformdirs import user_data_path

from scheduler.model import InputError
from scheduler.store import schema

FILE_NAME = "printplan.db"
DATA_VARIABLE = "PRINTPLAN_DATA"
_WAIT_SECONDS = 30


class StoreError(InputError):
    """The database cannot be used, and has been left as it was."""


class ConflictError(InputError):
    """Someone else, or an earlier tap, got there first. Nothing was changed."""


def data_folder(chosen: str | None = None) -> Path:
    folder = chosen or os.environ.get(DATA_VARIABLE) or user_data_path("printplan", False)
    return Path(folder).expanduser().absolute()


class Database:
    """A rollback journal, not WAL, so that the one file is always the whole of the data."""

    def __init__(self, folder: Path, name: str = FILE_NAME) -> None:
        self.path = folder / name
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StoreError(
                f"The data folder {folder} cannot be made ({error.strerror}). "
                "Choose another with --data."
            ) from None
        with self.connect("rwc") as db:
            self._verify(db)
            self._migrate(db)

    def _verify(self, db: sqlite3.Connection) -> None:
        is_ours = _pragma(db, "application_id") == schema.APPLICATION_ID
        if not is_ours and db.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise StoreError(f"{self.path} is not a printplan database. It has not been touched.")
        if _pragma(db, "user_version") > len(schema.MIGRATIONS):
            raise StoreError(
                f"{self.path} was saved by a newer printplan. It has not been touched. "
                "Upgrade printplan to open it."
            )
        if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise sqlite3.DatabaseError("it fails SQLite's integrity check")

    def _migrate(self, db: sqlite3.Connection) -> None:
        db.execute("BEGIN IMMEDIATE")
        steps = schema.MIGRATIONS[_pragma(db, "user_version") :]
        for step in steps:
            for statement in step:
                db.execute(statement)
        # Written even when up to date, and then rolled back, to learn now that saving will work.
        db.execute(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")
        db.execute("COMMIT" if steps else "ROLLBACK")

    @contextmanager
    def connect(self, mode: str = "rw") -> Iterator[sqlite3.Connection]:
        """Closing the connection rolls back whatever was not committed."""
        address = f"{self.path.absolute().as_uri()}?mode={mode}"
        try:
            with closing(
                sqlite3.connect(address, uri=True, timeout=_WAIT_SECONDS, isolation_level=None)
            ) as db:
                db.execute("PRAGMA synchronous = EXTRA")
                yield db
        except sqlite3.OperationalError as error:
            raise StoreError(
                f"{self.path} cannot be written ({error}). Nothing was changed. Check that the "
                "disk has room and that you may write there, or choose a folder with --data."
            ) from error
        except sqlite3.DatabaseError as error:
            raise StoreError(
                f"{self.path} is damaged ({error}). It has not been touched. "
                "Restore a backup with: printplan restore FILE"
            ) from error

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self.connect() as db:
            db.execute("BEGIN")
            yield db

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        with self.connect() as db:
            db.execute("BEGIN IMMEDIATE")
            yield db
            renew_revision(db, "revision")
            db.execute("COMMIT")

    def revision(self) -> str | None:
        """Differs after any change by anyone."""
        with self.reading() as db:
            return get_state(db, "revision")


def _pragma(db: sqlite3.Connection, name: str) -> int:
    return int(db.execute(f"PRAGMA {name}").fetchone()[0])


def get_state(db: sqlite3.Connection, key: str) -> str | None:
    row = db.execute("SELECT value FROM state WHERE key = ?", (key,)).fetchone()
    return row[0] if row else None


def set_state(db: sqlite3.Connection, key: str, value: object) -> None:
    if value is None:
        db.execute("DELETE FROM state WHERE key = ?", (key,))
    else:
        db.execute("INSERT OR REPLACE INTO state VALUES (?, ?)", (key, str(value)))


def renew_revision(db: sqlite3.Connection, key: str) -> None:
    # Random, not counted, so that a restored backup never reuses a revision for other contents.
    set_state(db, key, secrets.token_hex(8))
