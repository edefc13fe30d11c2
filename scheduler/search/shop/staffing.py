"""A booking sheet of staff time, so that the annealer can re-time two printers and not all.

Bookings are rounded outwards to whole ticks. Whatever the sheet admits is therefore valid, and
`timing.retime` takes up the slack afterwards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.search.jit import inlined
from scheduler.search.shop.bounds import common_step
from scheduler.search.shop.problem import NEVER, Problem
from scheduler.search.shop.rules import staffed_from

# Not plain ints, for each of which numba would compile `book` again.
ADD, REMOVE = np.int64(1), np.int64(-1)

_TICKS_A_SETUP = 5
_MOST_TICKS = 2**22
_SPARE_SECONDS = 14 * 86_400


class Sheet(NamedTuple):
    """`booked[k]` set-ups touch the seconds from k × `tick` up to the next tick."""

    booked: NDArray[np.int32]
    tick: int


def blank_sheet(problem: Problem, finish: int) -> Sheet:
    """Room for plans that end well after `finish`."""
    if not problem.staff:
        return Sheet(np.zeros(0, np.int32), 1)
    span, step = 2 * finish + _SPARE_SECONDS, common_step(problem)
    fine_enough = (problem.changeover or problem.material_change) // _TICKS_A_SETUP
    tick = max(step, fine_enough // step * step, span // _MOST_TICKS)
    return Sheet(np.zeros(span // tick + 1, np.int32), tick)


@inlined
def book(sheet: Sheet, start: int, length: int, change: np.int64) -> None:
    if length > 0:
        end = min((start + length - 1) // sheet.tick + 1, len(sheet.booked))
        for tick in range(start // sheet.tick, end):
            sheet.booked[tick] += change


@inlined
def first_opening(problem: Problem, sheet: Sheet, start: int, length: int) -> int:
    """The first start from `start`, itself within hours, at which someone is free throughout."""
    while length > 0:
        first, tick = start // sheet.tick, (start + length - 1) // sheet.tick
        if tick >= len(sheet.booked):
            return NEVER
        # Looking from the far end skips a whole set-up's length at each clash.
        while tick >= first and sheet.booked[tick] < problem.staff:
            tick -= 1
        if tick < first:
            break
        while tick < len(sheet.booked) and sheet.booked[tick] >= problem.staff:
            tick += 1
        start = staffed_from(problem.hours, tick * sheet.tick, length)
    return start
