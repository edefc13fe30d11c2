"""`printplan restore`: put a backup in place of the saved work."""

from argparse import Namespace

from scheduler.model import InputError
from scheduler.store import data_folder
from scheduler.store.backup import restore


def run(options: Namespace) -> None:
    try:
        backup = options.file.read_bytes()
    except OSError as error:
        raise InputError(f"{options.file}: cannot be opened ({error.strerror}).") from None
    folder = data_folder(options.data)
    kept = restore(folder, options.file.name, backup)
    print(f"Restored {options.file} into {folder}")
    if kept:
        print(f"What was there before is kept as {kept}")
