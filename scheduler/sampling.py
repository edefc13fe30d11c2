"""Draws print times from an `Uncertainty`, for the on-time search and the replay alike."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scheduler.model.uncertainty import LENGTH_BANDS, LEVELS, Uncertainty

Floats = NDArray[np.float64]

# Each use has a stream of its own, so a plan is never judged on the luck that it was fitted to.
SEARCH, SELECTION, JUDGEMENT = range(3)


def dice(seed: int, use: int) -> np.random.Generator:
    return np.random.default_rng([seed % 2**64, use])


def stratified(rng: np.random.Generator, rows: int, weeks: int) -> Floats:
    """Levels in [0, 1). Each row has one from each of `weeks` equal slices, in random order.

    More rows leave the earlier ones as they are, so one more order changes no other's luck.
    """
    shuffler, jitter = rng.spawn(2)
    slices = shuffler.permuted(np.tile(np.arange(weeks), (rows, 1)), axis=1)
    return np.asarray((slices + jitter.random((rows, weeks))) / weeks)


def overruns(
    uncertainty: Uncertainty, estimates: ArrayLike, spreads: Sequence[float], levels: Floats
) -> Floats:
    """Real ÷ expected time at the given `levels`, which have a row for each estimate."""
    bands = np.searchsorted(LENGTH_BANDS, np.asarray(estimates), side="right")
    ratios = np.empty_like(levels)
    for band, quantiles in enumerate(uncertainty.overruns):
        ratios[bands == band] = np.interp(levels[bands == band], LEVELS, quantiles)
    return np.asarray(1 + (ratios - 1) * np.array(spreads)[:, None])
