"""`printplan backup`: copy the saved work to one file."""

from argparse import Namespace

from scheduler.commands.files import existing_store, require_writable, write_whole
from scheduler.store.backup import backup_bytes


def run(options: Namespace) -> None:
    database = existing_store(options).database
    require_writable(options.file, [str(database.path)])
    write_whole(options.file, backup_bytes(database))
    print(f"Saved a backup of {database.path} as {options.file}")
