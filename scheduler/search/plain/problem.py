"""The problem that every plain engine takes, and the solution that it gives."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

UNPLACED = -1


class PlainProblem(NamedTuple):
    """Jobs are numbered longest first, so `sizes` never rises."""

    sizes: Ints
    printers: int

    def loads(self, assignment: Ints) -> Ints:
        loads = np.zeros(self.printers, np.int64)
        np.add.at(loads, assignment, self.sizes)
        return loads

    def makespan(self, assignment: Ints) -> int:
        return int(self.loads(assignment).max())


class Solution(NamedTuple):
    assignment: Ints
    lower_bound: int
    steps: int = 0


class Verdict(IntEnum):
    """Whether the jobs fit on the printers when none may run past a given capacity."""

    UNDECIDED = 0
    FITS = 1
    REFUTED = 2


def zeros(length: int) -> Ints:
    return np.zeros(length, np.int64)
