"""What every browser shares: the store, and the search settings."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import streamlit as st

from scheduler.search.control import Tuning
from scheduler.store import Store, data_folder


@dataclass
class SearchSettings:
    """The Plan page's knobs. `time_limit` and `start` are None for the default and for now."""

    tuning: Tuning = field(default_factory=Tuning)
    watch: bool = False
    engine: str = "auto"
    time_limit: float | None = None
    seed: int = 0
    p: float = 1.01
    r: float = 0.5
    compare: str = "pair"
    start: datetime | None = None


@dataclass(frozen=True)
class Workspace:
    store: Store
    search: SearchSettings = field(default_factory=SearchSettings)


@st.cache_resource(show_spinner=False)
def _open(folder: Path) -> Workspace:
    return Workspace(Store(folder))


def workspace() -> Workspace:
    return _open(data_folder())


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)
