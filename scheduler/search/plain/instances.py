"""Seeded instances, in the manner of the families that the literature on P||Cmax uses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scheduler.model.errors import InputError
from scheduler.search.plain.problem import Ints

_HOUR = 3600


class PaperRow(NamedTuple):
    """A row of Table 1: mean seconds of the paper's annealer (PA) and of cutting planes (CP)."""

    printers: int
    jobs: int
    pa_seconds: float
    cp_seconds: float


# Li and Perkins ran PA in Java on an Intel Core i7-6820HQ. CP is Mokotoff's method (2004).
# fmt: off
TABLE_1 = tuple(PaperRow(*row) for row in [
    (3, 5, 0.004, 0.0041), (3, 6, 0.004, 0.005), (3, 7, 0.005, 0.0053), (3, 8, 0.007, 0.0059),
    (3, 9, 0.006, 0.0074), (3, 10, 0.006, 0.0055), (3, 11, 0.005, 0.0048), (3, 12, 0.004, 0.0021),
    (3, 13, 0.004, 0.0021), (3, 14, 0.002, 0.0011), (3, 15, 0.002, 0.0025),
    (4, 5, 0.001, 0.0029), (4, 6, 0.003, 0.0032), (4, 7, 0.003, 0.0057), (4, 8, 0.005, 0.0072),
    (4, 9, 0.007, 0.0072), (4, 10, 0.009, 0.0084), (4, 11, 0.009, 0.0078), (4, 12, 0.010, 0.0082),
    (4, 13, 0.009, 0.0088), (4, 14, 0.003, 0.0084), (4, 15, 0.004, 0.007),
    (5, 6, 0.001, 0.0028), (5, 7, 0.002, 0.0031), (5, 8, 0.004, 0.0056), (5, 9, 0.007, 0.0096),
    (5, 10, 0.009, 0.011), (5, 11, 0.010, 0.012), (5, 12, 0.009, 0.011), (5, 13, 0.011, 0.012),
    (5, 14, 0.012, 0.013), (5, 15, 0.011, 0.02),
    (100, 200, 0.187, 6.6875), (100, 500, 0.087, 6.9016), (100, 1000, 0.075, 14.725),
])
# fmt: on


class Family(NamedTuple):
    description: str
    draw: Callable[[Generator, int, int], Ints]


def _uniform(least: int, most: int) -> Callable[[Generator, int, int], Ints]:
    return lambda rng, jobs, _: rng.integers(least, most + 1, jobs)


def _normal(rng: Generator, jobs: int, _: int) -> Ints:
    return np.maximum(1, rng.normal(100, 20, jobs).round()).astype(np.int64)


def _nearly_equal(rng: Generator, jobs: int, _: int) -> Ints:
    short = rng.random(jobs) < 0.02
    return np.where(short, rng.integers(1, 201, jobs), rng.integers(900, 1001, jobs))


def _heavy_tailed(rng: Generator, jobs: int, _: int) -> Ints:
    return (100 + rng.lognormal(5.5, 0.7, jobs)).astype(np.int64)


def _print_times(rng: Generator, jobs: int, _: int) -> Ints:
    seconds = rng.lognormal(np.log(4 * _HOUR), 1.0, jobs)
    too_long = seconds > 40 * _HOUR
    seconds[too_long] = rng.uniform(20 * _HOUR, 40 * _HOUR, int(too_long.sum()))
    return np.maximum(300, seconds).astype(np.int64)


def _planted(rng: Generator, jobs: int, printers: int) -> Ints:
    span, printers = max(1000, jobs // printers + 1), min(printers, jobs)
    inner = rng.choice(printers * (span - 1), jobs - printers, replace=False)
    cuts = np.concatenate((inner + inner // (span - 1) + 1, np.arange(printers + 1) * span))
    return rng.permutation(np.diff(np.sort(cuts)))


FAMILIES = {
    "paper": Family("1 to 100, as in the paper", _uniform(1, 100)),
    "narrow": Family("100 to 200", _uniform(100, 200)),
    "wide": Family("1 to 10,000", _uniform(1, 10_000)),
    "normal": Family("bell-shaped around 100", _normal),
    "nearly-equal": Family("900 to 1,000, with a few short jobs", _nearly_equal),
    "heavy-tailed": Family("mostly short, with a few very long jobs", _heavy_tailed),
    "planted": Family("cut from a plan in which all printers end together", _planted),
    "prints": Family("print times in seconds, mostly a few hours and at most 40", _print_times),
    "long-prints": Family("print times in seconds, 10 min to 40 h", _uniform(600, 40 * _HOUR)),
}


def generate(family: str, jobs: int, printers: int, seed: int = 0) -> list[int]:
    """The durations of one instance. The same arguments give the same instance.

    >>> sum(generate("planted", jobs=12, printers=3))
    3000
    """
    if family not in FAMILIES:
        raise InputError(f"There is no family {family!r}. Choose one of {', '.join(FAMILIES)}.")
    if jobs < 1 or printers < 1:
        raise InputError("An instance needs at least one job and one printer.")
    rng = np.random.default_rng([seed % 2**64, jobs, printers])
    durations: list[int] = FAMILIES[family].draw(rng, jobs, printers).tolist()
    return durations
