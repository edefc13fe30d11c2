"""The printer count, the Plan button, and the annealer's knobs."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

import streamlit as st

from scheduler.model import Clock, Shop
from scheduler.model.limits import MAX_PRINTERS
from scheduler.search.control import Tuning
from scheduler.search.engines import ENGINES
from scheduler.service.runner import RUNNER
from scheduler.store import SavedPlan
from scheduler.ui.common.live import TICKING
from scheduler.ui.common.planner import PLAN_RUN, start_planning
from scheduler.ui.common.widgets import bound, telling_errors
from scheduler.ui.common.workspace import workspace

ENGINE_TITLES = {
    "auto": "Best plan (default)",
    "paper": "The paper's annealer",
    "first-come": "First come, first served",
    "lpt": "Longest first",
    "multifit": "MULTIFIT",
}
_TUNING = "tuning"
_COMPARE_TITLES = {"pair": "The two printers touched", "all": "All printers, as printed"}

# Field of Tuning, label, least, most, step, and help.
_SLIDERS = (
    ("temperature", "Temperature T", 0.0, 100.0, 0.5, "Hotter takes more risks. Move to reheat."),
    ("decay", "Cooling D", 0.5, 1.0, 0.001, "Nearer 1 cools more slowly and searches more widely."),
    ("a", "Strictness a", 0.05, 10.0, 0.05, "Higher turns down more moves that make things worse."),
)  # fmt: skip


def show_printer_count(shop: Shop) -> None:
    tied = bound("printer_count", len(shop.printers), partial(workspace().store.shop.resize, shop))
    st.number_input("Printers", 1, MAX_PRINTERS, step=1, width=150, **tied)


def show_plan_button() -> None:
    st.button(
        "Plan",
        type="primary",
        icon=":material/play_arrow:",
        disabled=RUNNER.active is not None,
        on_click=telling_errors()(start_planning),
        width=130,
    )


def _setting(name: str) -> dict[str, Any]:
    search = workspace().search
    return bound(f"search_{name}", getattr(search, name), partial(setattr, search, name))


def _tune(name: str, is_ticking: bool, value: float) -> None:
    search = workspace().search
    search.tuning = replace(search.tuning, **{name: value})
    if (run := RUNNER.active) and run.kind == PLAN_RUN:
        run.control.tune(name, value)
        if is_ticking:
            st.rerun([_TUNING, TICKING])


def _set_pace(watch: bool) -> None:
    workspace().search.watch = watch
    if (run := RUNNER.active) and run.kind == PLAN_RUN:
        run.control.watch = watch


# A fragment of its own, so that a slider answers at once and the Gantt keeps its zoom.
@st.fragment(key=_TUNING)
def show_tuning(shown: SavedPlan | None, shop: Shop, *, is_ticking: bool) -> None:
    """While the page shows a running search, a slider redraws it without waiting for a tick."""
    search = workspace().search
    st.toggle(
        "Watch pace: slow the real search down, to follow it and tune it as it runs",
        **bound("search_watch", search.watch, _set_pace),
    )
    for column, (name, label, least, most, step, advice) in zip(
        st.columns(3), _SLIDERS, strict=True
    ):
        tied = bound(
            f"tuning_{name}", float(getattr(search.tuning, name)), partial(_tune, name, is_ticking)
        )
        column.slider(label, least, most, step=step, format="%g", **tied)
        column.caption(advice)
    with st.container():
        if shown and not RUNNER.active and _tuned_since(shown):
            _offer_to_continue(shown)
    with st.expander("Advanced"):
        _show_advanced(shop)


def _offer_to_continue(shown: SavedPlan) -> None:
    if st.button("Continue from this plan with these settings", type="primary"):
        with telling_errors():
            start_planning(shown.plan)
        st.rerun()


def _tuned_since(shown: SavedPlan) -> bool:
    run = RUNNER.latest(PLAN_RUN)
    if run and run.result and run.result.plan_id == shown.id:
        return bool(run.result.settings.tuning != workspace().search.tuning)
    return workspace().search.tuning != Tuning()


def _show_advanced(shop: Shop) -> None:
    search = workspace().search
    left, middle, right = st.columns(3)
    left.selectbox("Engine", ENGINES, format_func=ENGINE_TITLES.__getitem__, **_setting("engine"))
    middle.number_input(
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
    right.number_input("Seed", 0, 2**31, step=1, **_setting("seed"))

    left, middle, right = st.columns(3)
    left.number_input(
        "Target factor p",
        1.0,
        2.0,
        step=0.005,
        format="%.3f",
        help="The paper's annealer stops at p times its estimate of the best finish.",
        **_setting("p"),
    )
    middle.number_input(
        "Share of moves r",
        0.0,
        1.0,
        step=0.05,
        help="How often the paper's annealer moves one print rather than swapping two.",
        **_setting("r"),
    )
    right.selectbox(
        "Judge “worse” on",
        list(_COMPARE_TITLES),
        format_func=_COMPARE_TITLES.__getitem__,
        help="For the paper's annealer. Judged on all printers, it stalls in large shops.",
        **_setting("compare"),
    )

    def set_start(start: datetime | None) -> None:
        search.start = start and Clock(start, shop.timezone).moment(0)

    st.columns(3)[0].datetime_input(
        "Start the plan at (empty is now)",
        value=None,
        format="YYYY-MM-DD",
        **bound("search_start", search.start and search.start.replace(tzinfo=None), set_start),
    )
