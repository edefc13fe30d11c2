"""The line between a running search and whoever watches it: settings in, progress out."""

import math
import threading
import time
from dataclasses import dataclass, replace
from typing import NamedTuple

from scheduler.model.errors import InputError

_MOST_POINTS = 600


@dataclass(frozen=True, slots=True)
class Tuning:
    """The paper's T, D and a, with its defaults."""

    temperature: float = 10.0
    decay: float = 0.9
    a: float = 1.0

    def __post_init__(self) -> None:
        if not 0 <= self.temperature < math.inf:
            raise InputError(f"The temperature T must be 0 or more, not {self.temperature}.")
        if not 0 < self.decay <= 1:
            raise InputError(f"The decay D must be above 0 and at most 1, not {self.decay}.")
        if not 0 < self.a < math.inf:
            raise InputError(f"The parameter a must be above 0, not {self.a}.")


class Progress(NamedTuple):
    """One moment of a search. Finishes are in the unit of the durations.

    `elapsed` is wall-clock seconds, `fraction` the share of the budget that is spent, and
    `lateness` the weighted lateness of the best plan.
    """

    elapsed: float
    fraction: float
    steps: int
    temperature: float
    current: int
    best: int
    target: float
    lower_bound: int
    lateness: int = 0


class Change(NamedTuple):
    """A field of `Tuning` that was set while the search ran."""

    elapsed: float
    setting: str
    value: float


class Control:
    """Shared by one search and any number of watchers, each on its own thread.

    The search reads `tuning`, `reheats`, `watch` and `stopped` between chunks. Each time that
    `reheats` grows, it sets its temperature to `tuning.temperature`.
    """

    def __init__(
        self,
        tuning: Tuning | None = None,
        *,
        watch: bool = False,
        stop_signal: threading.Event | None = None,
    ) -> None:
        self.tuning = tuning or Tuning()
        self.watch = watch
        self.reheats = 0
        self.latest: Progress | None = None
        self._stop_signal = stop_signal or threading.Event()
        self._lock = threading.Lock()
        self._began = time.perf_counter()
        self._history: list[Progress] = []
        self._changes: list[Change] = []
        self._spacing = 0.0

    def child(self, tuning: Tuning | None = None) -> "Control":
        """A control for one of several searches in a job. Stopping either stops both."""
        return Control(tuning, stop_signal=self._stop_signal)

    def stop(self) -> None:
        self._stop_signal.set()

    @property
    def stopped(self) -> bool:
        return self._stop_signal.is_set()

    def pause(self, seconds: float) -> None:
        """Sleep, but wake at once on Stop."""
        self._stop_signal.wait(seconds)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def restart_clock(self) -> None:
        """Called when the search proper begins, so that waiting for the compiler is not charted."""
        self._began = time.perf_counter()

    def tune(self, setting: str, value: float) -> None:
        """Set "temperature", "decay" or "a" on the run in progress."""
        with self._lock:
            self.tuning = replace(self.tuning, **{setting: value})
            self.reheats += setting == "temperature"
            self._changes.append(Change(self.elapsed, setting, value))

    def report(self, progress: Progress) -> None:
        """Record progress, thinning the history so that a long run holds no more than a short."""
        with self._lock:
            self.latest = progress
            if self._history and progress.elapsed - self._history[-1].elapsed < self._spacing:
                return
            self._history.append(progress)
            if len(self._history) > _MOST_POINTS:
                self._history = self._history[::2]
                self._spacing = progress.elapsed / _MOST_POINTS

    def history(self) -> list[Progress]:
        with self._lock:
            if self.latest is None or self._history[-1] is self.latest:
                return list(self._history)
            return [*self._history, self.latest]

    def changes(self) -> list[Change]:
        with self._lock:
            return list(self._changes)
