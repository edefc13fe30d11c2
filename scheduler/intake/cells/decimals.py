"""Numbers with decimal points or decimal commas, and with or without thousands marks."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from scheduler.model import InputError

_PLAIN = re.compile(r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d{1,2})?", re.IGNORECASE)
_GROUPED = re.compile(r"([1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_LONGEST = 40


class Marks(NamedTuple):
    """What is known of the mark in a number such as 1,250, which can be read in two ways."""

    decimal: str = ""
    thousands: str = ""


UNKNOWN_MARKS = Marks()
DECIMAL_POINT = Marks(decimal=".", thousands=",")
DECIMAL_COMMA = Marks(decimal=",", thousands=".")


def is_number(text: str) -> bool:
    return len(text) <= _LONGEST and bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def parse_number(text: str, marks: Marks = UNKNOWN_MARKS) -> float:
    """A number that is zero or more.

    >>> parse_number("1,5"), parse_number("1.234,5"), parse_number("1,250", DECIMAL_POINT)
    (1.5, 1234.5, 1250.0)
    """
    if not is_number(text):
        raise InputError("This is not a number of zero or more. Write it in digits, like 12.5.")
    if either_way := _EITHER_WAY.fullmatch(text):
        mark = either_way[1]
        small, large = float(text.replace(mark, ".")), float(text.replace(mark, ""))
        if mark in marks.decimal:
            return small
        if mark in marks.thousands:
            return large
        raise InputError(
            f"This could mean {small:g} or {large:.0f}. "
            f"Write {large:.0f} without the mark, or {text}0 for the smaller number."
        )
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
    return float(text.replace(",", "."))


def marks_shown_by(cells: Iterable[str]) -> Marks | None:
    """The convention that the unmistakable numbers follow; None when there are none."""
    shown = set()
    for text in cells:
        if (
            ("." not in text and "," not in text)
            or not is_number(text)
            or _EITHER_WAY.fullmatch(text)
        ):
            continue
        if grouped := _GROUPED.fullmatch(text):
            shown.add(grouped[3] or {".": ",", ",": "."}.get(grouped[2], ""))
        else:
            shown.update(mark for mark in ".," if mark in text)
    shown.discard("")
    if len(shown) == 1:
        return DECIMAL_POINT if "." in shown else DECIMAL_COMMA
    return UNKNOWN_MARKS if shown else None
