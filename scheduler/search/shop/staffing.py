"""A booking sheet of staff time, so that the annealer can re-time two printers and not all.

Bookings are rounded outwards to whole ticks. Whatever the sheet admits is therefore valid, and
`timing.retime` takes up the slack afterwards.
"""

from typing import NamedTuple

import numpy as np

from scheduler.search.jit import inlined
from scheduler.search.shop.bounds import common_step
from scheduler.search.shop.problem import NEVER, Records, ShopProblem
from scheduler.search.shop.step import staffed_from

# Not plain ints, for each of which numba would compile `book` again.
ADD, REMOVE = np.int64(1), np.int64(-1)

_TICK = np.dtype([("booked", np.int32), ("printer", np.int32)])
_TICKS_A_SETUP = 5
_MOST_TICKS = 2**22
_SPARE_SECONDS = 14 * 86_400


class StaffSheet(NamedTuple):
    """`ticks[k]` covers `tick` seconds: how many set-ups touch them, and whose was booked last."""

    ticks: Records
    tick: int


def blank_sheet(problem: ShopProblem, finish: int) -> StaffSheet:
    """Room for plans that end well after `finish`."""
    if not problem.staff:
        return StaffSheet(np.zeros(0, _TICK), 1)
    span, step = 2 * finish + _SPARE_SECONDS, common_step(problem)
    fine_enough = (problem.changeover or problem.material_change) // _TICKS_A_SETUP
    tick = max(step, fine_enough // step * step, span // _MOST_TICKS)
    return StaffSheet(np.zeros(span // tick + 1, _TICK), tick)


@inlined
def book(sheet: StaffSheet, printer: int, start: int, length: int, change: np.int64) -> None:
    if length > 0:
        end = min((start + length - 1) // sheet.tick + 1, len(sheet.ticks))
        for tick in range(start // sheet.tick, end):
            sheet.ticks[tick].booked += change
            sheet.ticks[tick].printer = printer


@inlined
def first_opening(problem: ShopProblem, sheet: StaffSheet, start: int, length: int) -> int:
    """The first start from `start`, itself within hours, at which someone is free throughout."""
    while length > 0:
        first, tick = start // sheet.tick, (start + length - 1) // sheet.tick
        if tick >= len(sheet.ticks):
            return NEVER
        # Looking from the far end skips a whole set-up's length at each clash.
        while tick >= first and sheet.ticks[tick].booked < problem.staff:
            tick -= 1
        if tick < first:
            break
        while tick < len(sheet.ticks) and sheet.ticks[tick].booked >= problem.staff:
            tick += 1
        start = staffed_from(problem.hours, tick * sheet.tick, length)
    return start
