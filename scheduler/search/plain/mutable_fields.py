"""Named numbers that a kernel can change in place, as it cannot change a tuple's."""

from functools import cache
from typing import TypeVar, cast

import numpy as np

Fields = TypeVar("Fields")


@cache
def _dtype(kind: type) -> np.dtype[np.void]:
    widths = {int: np.int64, float: np.float64}
    return np.dtype((np.record, [(name, widths[of]) for name, of in kind.__annotations__.items()]))


def mutable_fields(kind: type[Fields], **values: float) -> Fields:
    """A numpy record with the fields that `kind` declares, 0 where no value is given."""
    record = np.zeros(1, _dtype(cast(type, kind)))[0]
    for name, value in values.items():
        record[name] = value
    return cast(Fields, record)
