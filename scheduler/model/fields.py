"""Checks and clean-ups that several model classes apply to their fields."""

import math
from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from functools import lru_cache
from numbers import Integral, Real

from scheduler.model.errors import InputError
from scheduler.model.limits import FIRST_YEAR, LAST_YEAR

# A shop has few names, and compares each of them for every print.
_REMEMBERED = 4096


@lru_cache(_REMEMBERED)
def fold(text: str) -> str:
    """The form in which materials, tags and printer names are compared.

    >>> fold(" PLA  Black") == fold("pla black")
    True
    """
    return " ".join(text.casefold().split())


@lru_cache(_REMEMBERED)
def model_key(model: str) -> str:
    """The form in which printer models are compared.

    >>> model_key("X1 Carbon") == model_key("x1carbon")
    True
    """
    return "".join(model.casefold().split())


def whole_number(value: object, what: str, least: int, most: int) -> int:
    if type(value) is int and least <= value <= most:
        return value
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not is_whole or not least <= (number := int(value)) <= most:  # type: ignore[call-overload]
        raise InputError(
            f"{what} must be a whole number from {least:,} to {most:,}, not {value!r}."
        )
    return int(number)


def amount(value: object, what: str, most: float) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    number = float(value) if is_number else math.nan  # type: ignore[arg-type]
    if not 0 <= number <= most:
        raise InputError(f"{what} must be a number from 0 to {most:,.0f}, not {value!r}.")
    return number


def text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {value!r}.")
    return value.strip()


def tags(values: object, what: str) -> tuple[str, ...]:
    """Tags are single words; spaces, commas and semicolons separate them.

    >>> tags("Large, enclosed large", "Tags")
    ('enclosed', 'large')
    """
    if not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list of words, not {values!r}.")
    joined = values if isinstance(values, str) else " ".join(text(tag, what) for tag in values)
    return tuple(sorted(set(joined.casefold().replace(",", " ").replace(";", " ").split())))


def names(values: object, what: str, key: Callable[[str], str] = fold) -> tuple[str, ...]:
    """A list of names, or one text with semicolons between them. Repeats are dropped.

    >>> names("PLA red; PLA white;pla RED", "Materials")
    ('PLA red', 'PLA white')
    """
    if not isinstance(values, Iterable):
        raise InputError(f"{what} must be text or a list of texts, not {values!r}.")
    joined = values if isinstance(values, str) else ";".join(text(name, what) for name in values)
    distinct: dict[str, str] = {}
    for name in filter(None, map(str.strip, joined.split(";"))):
        distinct.setdefault(key(name), name)
    return tuple(distinct.values())


def moment(value: object, what: str, time_of_day: time = time.min) -> datetime:
    """A date and time to the second; a bare date takes `time_of_day`."""
    if not isinstance(value, date):
        raise InputError(f"{what} must be a date or a date and time, not {value!r}.")
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise InputError(f"{what} must lie in the years {FIRST_YEAR} to {LAST_YEAR}, not {value}.")
    if not isinstance(value, datetime):
        return datetime.combine(value, time_of_day)
    return value.replace(microsecond=0) if value.microsecond else value
