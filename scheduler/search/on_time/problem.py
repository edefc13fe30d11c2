"""What the on-time search knows beyond a `ShopProblem`: orders, and how real weeks go."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.search.shop.problem import Ints, ShopProblem

Floats = NDArray[np.float64]


class OnTimeProblem(NamedTuple):
    """Prints with the same `shipment` leave together, and those with the same `line` are alike.

    A print's usual time on printer k is `warm_up[k] + pace[k] * duration`. `draw(count, use)`
    samples that many weeks, and other ones for each `use`: a column a week, of each print's real
    time ÷ its usual time.
    """

    shop: ShopProblem
    shipment: Ints
    line: Ints
    pace: Floats
    warm_up: Floats
    failure_rate: float
    draw: Callable[[int, int], Floats]
