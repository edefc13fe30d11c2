"""What the on-time search knows beyond a `ShopProblem`: orders, and how real weeks go."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from scheduler.search.shop.problem import Ints, ShopProblem

Floats = NDArray[np.float64]
Seconds = TypeVar("Seconds", float, Floats)


def usual_seconds(paced: Seconds, warm_up: Seconds) -> Seconds:
    """As the model's `Pace.seconds`: a negative warm-up takes off half at most."""
    usual: Seconds = np.maximum(warm_up + paced, paced / 2)
    return usual


class OnTimeProblem(NamedTuple):
    """Prints with the same `shipment` leave together, and those with the same `line` are alike.

    A print's usual time on printer k is `usual_seconds(pace[k] * duration, warm_up[k])`.
    `draw(count, use)` samples that many weeks, and other ones for each `use`: a column a week, of
    each print's real time ÷ its usual time.
    """

    shop: ShopProblem
    shipment: Ints
    line: Ints
    pace: Floats
    warm_up: Floats
    failure_rate: float
    draw: Callable[[int, int], Floats]
