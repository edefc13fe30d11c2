"""What came of reading some files: orders, problems and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import overload

from scheduler.model import InputError, Order
from scheduler.model.words import count

_LONGEST_VALUE_SHOWN = 60
_MOST_PROBLEMS_SHOWN = 50


@dataclass(frozen=True, slots=True)
class Problem:
    """Something in a file that a person must mend.

    `row` counts from 1 as a spreadsheet does, and is None when the whole file is at fault.
    `field` is what the cell was read as, such as "due", where other text in it would mend it.

    >>> print(Problem(file="a.csv", row=3, column="Time", value="tbd", message="Not a time."))
    a.csv, row 3, column "Time", value "tbd": Not a time.
    """

    file: str
    message: str
    row: int | None = None
    column: str = ""
    value: str = ""
    field: str = ""

    def __str__(self) -> str:
        value = self.value
        if len(value) > _LONGEST_VALUE_SHOWN:
            value = value[:_LONGEST_VALUE_SHOWN] + "…"
        places = [
            self.file,
            f"row {self.row}" if self.row else "",
            f'column "{self.column}"' if self.column else "",
            f'value "{value}"' if value else "",
        ]
        line = f"{', '.join(filter(None, places))}: {self.message}"
        # A cell may hold line breaks, or codes that a terminal would obey.
        return "".join(letter if letter.isprintable() else " " for letter in line)


@dataclass(frozen=True)
class Reading(Sequence[Order]):
    """The good orders, with the problems found and notes on what was decided along the way."""

    orders: tuple[Order, ...] = ()
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()

    @overload
    def __getitem__(self, index: int) -> Order: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Order, ...]: ...
    def __getitem__(self, index: int | slice) -> Order | tuple[Order, ...]:
        return self.orders[index]

    def __iter__(self) -> Iterator[Order]:
        return iter(self.orders)

    def __len__(self) -> int:
        return len(self.orders)


class OrderFileError(InputError):
    """Some of the input could not be read. `reading` has the good orders and every problem."""

    def __init__(self, reading: Reading) -> None:
        lines = [str(problem) for problem in reading.problems[:_MOST_PROBLEMS_SHOWN]]
        if hidden := len(reading.problems) - len(lines):
            lines.append(f"… and {count(hidden, 'more problem')}.")
        super().__init__("\n".join(lines))
        self.reading = reading
