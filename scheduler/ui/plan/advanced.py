"""The search's settings that a shop never needs."""

from datetime import datetime
from functools import partial
from typing import Any

import streamlit as st

from scheduler.model import Clock, Shop
from scheduler.search.engines import ENGINES
from scheduler.ui.common.widgets import bound
from scheduler.ui.common.workspace import workspace
from scheduler.ui.plan.controls import ENGINE_TITLES

_COMPARE_TITLES = {"pair": "The two printers touched", "all": "All printers, as printed"}


def _setting(name: str) -> dict[str, Any]:
    search = workspace().search
    return bound(f"search_{name}", getattr(search, name), partial(setattr, search, name))


def show_advanced(shop: Shop) -> None:
    search = workspace().search
    st.selectbox("Engine", ENGINES, format_func=ENGINE_TITLES.__getitem__, **_setting("engine"))
    st.number_input(
        "Time limit, seconds",
        0.001,
        3600.0,
        value=None,
        step=1.0,
        format="%g",
        placeholder="The engine's own",
        help="Search time only: the pauses of Watch pace do not count.",
        **_setting("time_limit"),
    )
    st.number_input("Seed", 0, 2**31, step=1, **_setting("seed"))

    st.number_input(
        "Target factor p",
        1.0,
        2.0,
        step=0.005,
        format="%.3f",
        help="The target is p times the lower bound.",
        **_setting("p"),
    )
    st.number_input(
        "Share of moves r",
        0.0,
        1.0,
        step=0.05,
        help="How often the paper's annealer moves one print rather than swapping two.",
        **_setting("r"),
    )
    st.selectbox(
        "Judge “worse” on",
        list(_COMPARE_TITLES),
        format_func=_COMPARE_TITLES.__getitem__,
        help="For the paper's annealer. Judged on all printers, it stalls in large shops.",
        **_setting("compare"),
    )

    def set_start(start: datetime | None) -> None:
        search.start = start and Clock(start, shop.timezone).moment(0)

    st.datetime_input(
        "Start the plan at (empty is now)",
        value=None,
        format="YYYY-MM-DD",
        **bound("search_start", search.start and search.start.replace(tzinfo=None), set_start),
    )
