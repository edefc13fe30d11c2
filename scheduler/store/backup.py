"""Whole copies of the database, made and put back while it is in use."""

import shutil
import tempfile
from datetime import datetime
from pathlib import Path

from scheduler.store.database import (
    FILE_NAME,
    Database,
    StoreError,
    UnreadableError,
    renew_revision,
)
from scheduler.store.disk import replace_file

_SQLITE_MAGIC = b"SQLite format 3\0"


def backup_bytes(database: Database) -> bytes:
    with database.reading() as db:
        return db.serialize()


def restore(folder: Path, name: str, backup: bytes) -> Path | None:
    """Replace the data in `folder`. Returns where what was there before has been kept."""
    with tempfile.TemporaryDirectory() as scratch:
        source = _open_backup(Path(scratch), name, backup)
        try:
            return _put_in_place(source, folder)
        except OSError as error:
            raise StoreError(
                f"{folder} cannot be written ({error.strerror}). Nothing was restored."
            ) from None


def _open_backup(scratch: Path, name: str, backup: bytes) -> Database:
    """Check and migrate a copy, so that a bad backup harms nothing."""
    if not backup.startswith(_SQLITE_MAGIC):
        raise StoreError(f"{name} is not a printplan backup. Nothing was restored.")
    (scratch / FILE_NAME).write_bytes(backup)
    try:
        source = Database(scratch)
        with source.writing() as db:
            renew_revision(db, "orders_revision")
    except StoreError as error:
        cause = str(error).removeprefix(str(scratch / FILE_NAME)).partition(". ")[0]
        raise StoreError(f"{name}{cause}. Nothing was restored.") from None
    return source


def _put_in_place(source: Database, folder: Path) -> Path | None:
    live = folder / FILE_NAME
    kept = (
        folder / f"before-restore-{datetime.now():%Y%m%d-%H%M%S-%f}.db" if live.exists() else None
    )
    try:
        target = Database(folder)
        if kept:
            replace_file(kept, backup_bytes(target), private=True)
    except UnreadableError:
        # What cannot be opened is moved aside whole, with any journal that belongs to it.
        for suffix in ("", "-journal"):
            if (unreadable := Path(f"{live}{suffix}")).exists():
                shutil.move(unreadable, f"{kept}{suffix}")
        target = Database(folder)
    with source.connect() as old, target.connect() as new:
        # backup() would wait for ever for a lock; this gives up in time, and names the cause.
        new.execute("BEGIN EXCLUSIVE")
        new.execute("ROLLBACK")
        old.backup(new)
    return kept
