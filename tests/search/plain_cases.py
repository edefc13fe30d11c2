"""Small instances with optima from exhaustive search, which shares nothing with the engines."""

import random
from functools import cache

import numpy as np

from scheduler.search.control import Control
from scheduler.search.plain.problem import PlainProblem


def brute_force(durations, printers):
    plans = {(0,) * printers}
    for duration in durations:
        plans = {
            tuple(sorted((*loads[:printer], loads[printer] + duration, *loads[printer + 1 :])))
            for loads in plans
            for printer in range(printers)
        }
    return min(loads[-1] for loads in plans)


@cache
def small_cases():
    """(durations, printers, optimum), from many equal jobs up to sums near the 64-bit limit."""
    rng = random.Random(1)
    ranges = [(1, 4), (1, 20), (20, 50), (1, 100), (600, 144_000), (2**54, 2**56)]
    cases = []
    for _ in range(3000):
        printers, (least, most) = rng.randint(2, 4), rng.choice(ranges)
        factor = rng.choice([1, 1, 60]) if most < 2**50 else 1
        durations = [factor * rng.randint(least, most) for _ in range(rng.randint(3, 8))]
        if rng.random() < 0.3:
            durations = rng.choices(durations[:3], k=rng.randint(5, 11))
        cases.append((durations, printers, brute_force(durations, printers)))
    return cases


def problem_of(durations, printers):
    return PlainProblem(np.array(sorted(durations, reverse=True), np.int64), printers)


def makespan_of(durations, assignment):
    loads = {}
    for duration, printer in zip(durations, assignment, strict=True):
        loads[printer] = loads.get(printer, 0) + duration
    return max(loads.values(), default=0)


class Scripted(Control):
    """Calls `script(control, progress)` at each report, and counts pauses instead of sleeping."""

    def __init__(self, script=None, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.script = script
        self.points = []
        self.paused = 0.0

    def pause(self, seconds):
        self.paused += seconds

    def report(self, progress):
        super().report(progress)
        self.points.append(progress)
        if self.script:
            self.script(self, progress)
