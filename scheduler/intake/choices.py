"""What is known when a file is read: about the shop, and what a person has decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from scheduler.intake.tables.table import Columns
from scheduler.model import Shop

LESSONS = "reader"
"""The topic under which a store remembers the lessons of the files taken in."""

WHOLE_ROW = "row"
"""Stands in for a field where a row could not be split into cells."""


@dataclass
class Choices:
    """`sheet` counts in the document's tables, and `columns` is None to recognise them.

    `answers` goes by the key of a question. `mends` replaces the text of a cell, by row number
    and field. `uses_earlier_fixes` also applies what was typed for the same cells last time.
    """

    sheet: int = 0
    columns: Columns | None = None
    answers: dict[str, str] = field(default_factory=dict)
    mends: dict[tuple[int, str], str] = field(default_factory=dict)
    left_out: set[int] = field(default_factory=set)
    uses_earlier_fixes: bool = True


@dataclass(frozen=True)
class Context:
    """`lessons` gathers those of the files taken in before. With no `shop`, nothing is checked
    against its printers, and its working days are Monday to Friday.
    """

    shop: Shop | None = None
    today: date = field(default_factory=date.today)
    lessons: Mapping[str, str] = field(default_factory=dict)
    for_catalogue: bool = False
