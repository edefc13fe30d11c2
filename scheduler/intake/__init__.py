"""Tables and sliced files in, orders and problems out.

`documents` loads each file, `batch` reads them together under a person's choices, and the two
functions here do both for the command and the Python API.
"""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from scheduler.intake.batch import (
    as_products,
    collector_paused,
    combine,
    each_once,
    over_the_limit,
    read_documents,
)
from scheduler.intake.cells.dates import DateOrder
from scheduler.intake.cells.durations import UNITS
from scheduler.intake.documents import load_path
from scheduler.intake.outcome import Choices
from scheduler.intake.reading import OrderFileError, Problem, Reading
from scheduler.model import InputError, Product

__all__ = ["OrderFileError", "Problem", "Reading", "read_catalogue", "read_orders"]

Source = str | PathLike[str]


@collector_paused()
@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large table makes a million objects, which the collector would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read_orders(
    *sources: Source | Iterable[Source],
    unit: str | None = None,
    dates: DateOrder | None = None,
    skip_bad_rows: bool = False,
    catalogue: Iterable[Product] = (),
) -> Reading:
    """Read orders from tables, sliced files and zips of them.

    `unit` ("s", "min" or "h") is what bare numbers count where the header does not say, and
    `dates` ("dmy" or "mdy") is how to read 03/04/2027. `catalogue` gives print times to rows that
    have none.

    Any problem raises `OrderFileError`. With `skip_bad_rows`, bad rows are left out and listed in
    `Reading.problems`, but an open question or an unreadable file still raises.
    """
    if unit is not None and unit not in UNITS:
        raise InputError(f"The unit is s, min or h, not {unit!r}.")
    if dates not in (None, "dmy", "mdy"):
        raise InputError(f"The order of a date is dmy or mdy, not {dates!r}.")
    groups = ([source] if isinstance(source, str | PathLike) else source for source in sources)
    paths = [Path(path) for group in groups for path in group]
    documents = each_once(document for path in paths for document in load_path(path))
    choices = [Choices(unit=unit, dates=dates)] * len(documents)
    outcomes = read_documents(documents, choices, catalogue)
    reading = combine(documents, outcomes)
    if excess := over_the_limit(documents, outcomes):
        raise OrderFileError(replace(reading, problems=(excess, *reading.problems)))
    is_stuck = not reading.orders or any(outcome.is_stuck for outcome in outcomes)
    if reading.problems and (is_stuck or not skip_bad_rows):
        raise OrderFileError(reading)
    return reading


def read_catalogue(
    *sources: Source | Iterable[Source], unit: str | None = None
) -> tuple[Product, ...]:
    """Read products and their print times from tables and sliced files."""
    return as_products(read_orders(*sources, unit=unit))
