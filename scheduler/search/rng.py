"""Explicit random state for kernels: SplitMix64 (Steele, Lea and Flood, 2014) in one word."""

import numpy as np
from numpy.typing import NDArray

from scheduler.search.jit import inlined

RandomState = NDArray[np.uint64]


def random_state(seed: int, stream: int = 0) -> RandomState:
    """Different streams of one seed are independent, for chains that run side by side."""
    words = np.random.SeedSequence([seed % 2**64, stream]).generate_state(1, np.uint64)
    return words.astype(np.uint64)


@inlined
def random_bits(state: RandomState) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits: np.uint64 = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def random_below(state: RandomState, limit: int) -> int:
    """A whole number in [0, limit), for limits under 2**32."""
    return int(
        np.int64(((random_bits(state) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))
    )


@inlined
def random_unit(state: RandomState) -> float:
    """A number in [0, 1)."""
    return float(np.int64(random_bits(state) >> np.uint64(11))) * 2.0**-53
