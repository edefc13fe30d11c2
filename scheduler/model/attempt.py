"""What has really happened at a printer."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from scheduler.model.plan import PrintKey

AttemptState = Literal["running", "done", "failed"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Attempt:
    """One try at one print. It keeps its own `label`, as it can outlive its order."""

    id: int
    key: PrintKey
    printer: str
    label: str
    state: AttemptState
    started: datetime
    expected_end: datetime
    finished: datetime | None = None
