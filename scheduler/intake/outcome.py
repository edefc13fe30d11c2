"""What a person has decided about one file, and what reading it that way gave."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from scheduler.intake.cells.dates import DateOrder
from scheduler.intake.cells.decimals import Marks
from scheduler.intake.reading import Problem
from scheduler.intake.tables.table import Columns
from scheduler.model import Order, Product

WHOLE_ROW = "row"
"""Stands in for a field where a row could not be split into cells."""


@dataclass
class Choices:
    """`sheet` counts in the document's tables, and `columns` is None to recognise them.

    `mends` replaces the text of a cell, by row number and field.
    """

    sheet: int = 0
    columns: Columns | None = None
    unit: str | None = None
    dates: DateOrder | None = None
    mends: dict[tuple[int, str], str] = field(default_factory=dict)
    left_out: set[int] = field(default_factory=set)


class Question(NamedTuple):
    """Something that the file leaves open, with some of the cells that it concerns."""

    topic: Literal["unit", "dates"]
    column: str
    examples: tuple[str, ...]
    marks: Marks


class Unmatched(NamedTuple):
    name: str
    sku: str


@dataclass
class Outcome:
    """`finished_rows` are those that the file marks as shipped, done or cancelled, and `suspects`
    the unread columns that could hold a missing field.

    `is_stuck` says that leaving rows out would not help: the file cannot be read, or a question
    is open. `deserves_a_look` says that nothing is wrong, but a person might read it otherwise.
    """

    orders: list[Order] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    unmatched: list[Unmatched] = field(default_factory=list)
    products_used: set[Product] = field(default_factory=set)
    finished_rows: list[int] = field(default_factory=list)
    suspects: Columns = field(default_factory=dict)
    needs_catalogue: bool = False
    is_stuck: bool = False
    deserves_a_look: bool = False
