"""The largest files that are read."""

from scheduler.model import InputError
from scheduler.model.limits import MAX_PRINTS

MB = 1024 * 1024

MAX_TABLE_BYTES = 50 * MB
MAX_SLICED_BYTES = 500 * MB
MAX_ARCHIVE_FILES = 5_000
MAX_UNPACKED_BYTES = 1024 * MB
MAX_COLUMNS = 1_000
# Room for titles and totals around a table that holds the most prints allowed.
MAX_ROWS = MAX_PRINTS + 1_000

TOO_MANY_ROWS = (
    f"It has more than {MAX_PRINTS:,} rows, and the limit is {MAX_PRINTS:,} prints. "
    "Split it and plan the parts one at a time."
)


def check_size(size: int, limit: int, kind: str) -> None:
    if size > limit:
        raise InputError(
            f"It is {-(-size // MB):,} MB, and the limit for {kind} is {limit // MB:,} MB. "
            "Split it into smaller files."
        )
