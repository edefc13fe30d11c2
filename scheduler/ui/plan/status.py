"""Where the shown plan stands: up to date or not, on the floor or not, and among earlier plans."""

import streamlit as st

from scheduler.floor.situation import changed_inputs
from scheduler.model import Clock, Shop
from scheduler.model.words import count, when
from scheduler.store import SavedPlan, Store
from scheduler.ui.common.plan_changes import show_changes
from scheduler.ui.common.widgets import bound
from scheduler.ui.common.workspace import now


def show_staleness(store: Store, shown: SavedPlan) -> None:
    changed = changed_inputs(
        shown.plan, shown.settings, store.orders.all(), store.shop.get(), store.attempts.all()
    )
    with st.container():
        if changed:
            st.warning(
                f"This plan is out of date: {' and '.join(changed)} changed after it was made. "
                "Press Plan for a new one.",
                icon=":material/history:",
            )


def show_floor_status(store: Store, shown: SavedPlan) -> None:
    floor = store.plans.floor()
    with st.container():
        if floor and floor.id != shown.id:
            title = f"The floor is still working from plan {floor.id}. Compare and switch"
            with st.expander(title, icon=":material/swap_horiz:"):
                show_changes(store, floor, shown)


def show_history(store: Store, shown: SavedPlan, shop: Shop) -> None:
    clock, floor = Clock(now(), shop.timezone), store.plans.floor()
    today = clock.local(0)
    titles = {}
    for entry in store.plans.history():
        made, finish = (when(clock.wall(at), today) for at in (entry.made, entry.finish))
        used = " · was on the floor" if entry.was_on_floor else ""
        on_floor = " · on the floor" if floor and floor.id == entry.id else used
        titles[entry.id] = (
            f"Plan {entry.id}, made {made}: {count(entry.prints, 'print')} done {finish}, "
            f"{entry.late_prints:,} late{on_floor}"
        )
    if len(titles) > 1:
        st.selectbox(
            "Reopen an earlier plan",
            list(titles),
            format_func=titles.__getitem__,
            width=640,
            **bound("shown_plan", shown.id, store.plans.reopen),
        )
