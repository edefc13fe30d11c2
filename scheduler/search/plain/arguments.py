"""Checks on what a caller hands to `solve`. Kernels check nothing, so all is refused here."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

import numpy as np

from scheduler.model.errors import InputError
from scheduler.search.plain.problem import UNPLACED, Ints

# Kernels add and subtract a few loads at a time in 64 bits.
MAX_WORK = 2**60


def whole_number(name: str, value: object, least: float = -math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    if int(value) < least:
        raise InputError(f"{name} must be {least} or more, not {value}.")
    return int(value)


def number(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if not least <= float(value) <= most:
        allowed = f"{least} or more" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} must be {allowed}, not {value}.")
    return float(value)


def _whole_numbers(name: str, values: Iterable[int], least: int, most: int) -> Ints:
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iu":
        array = values
    elif isinstance(values, str | bytes) or not np.iterable(values):
        raise InputError(f"Each {name} must be an item of a list, not {values!r}.")
    else:
        items = list(values)
        if set(map(type, items)) != {int}:
            items = [whole_number(f"The {name} at index {i}", x) for i, x in enumerate(items)]
        try:
            array = np.fromiter(items, np.int64, len(items))
        except OverflowError:
            array = np.array(items, object)
    for index in np.flatnonzero((array < least) | (array > most))[:1]:
        allowed = f"{least} or more" if array[index] < least else f"at most {most}"
        raise InputError(f"The {name} at index {index} must be {allowed}, not {array[index]}.")
    return array.astype(np.int64)


def checked_durations(durations: Iterable[int]) -> Ints:
    array = _whole_numbers("duration", durations, 1, MAX_WORK)
    if array.sum(dtype=np.float64) > MAX_WORK:
        raise InputError("The durations add up to more than 2**60. Give them in a larger unit.")
    return array


def checked_initial(initial: Iterable[int], jobs: int, printers: int) -> Ints:
    array = _whole_numbers("initial printer", initial, UNPLACED, min(printers - 1, MAX_WORK))
    if len(array) != jobs:
        raise InputError(
            f"The initial plan has {len(array)} entries for {jobs} jobs. "
            f"Give one for each job, with {UNPLACED} for a job that is not placed yet."
        )
    return array
