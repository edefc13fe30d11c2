"""Files that only their owner may read: the database holds customers' names and printers' keys."""

import os
from contextlib import suppress
from pathlib import Path

OWNER_ONLY = 0o600


def write_private(path: Path, content: bytes) -> None:
    """The file is private from the moment that it exists, and on the disk when this returns."""
    with open(path, "wb", opener=lambda name, flags: os.open(name, flags, OWNER_ONLY)) as file:
        make_private(path)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def make_private(path: Path) -> None:
    """Somebody else's file, or one on a disk without permissions, stays as it is."""
    with suppress(OSError):
        if (mode := path.stat().st_mode) & 0o077:
            path.chmod(mode & 0o700)
