"""Floor: what to do now and next, for a phone beside the printers."""

import streamlit as st

from scheduler.floor.board import board
from scheduler.floor.drift import drift
from scheduler.service.runner import RUNNER
from scheduler.ui.common.live import follow_changes, show_error, show_running
from scheduler.ui.common.plan_changes import show_changes
from scheduler.ui.common.planner import REPLAN_RUN, start_replanning
from scheduler.ui.common.widgets import as_text, link_to, telling_errors
from scheduler.ui.common.workspace import now, workspace
from scheduler.ui.floor import cards

follow_changes(redraw_every=60)
store, active = workspace().store, RUNNER.active
orders, attempts, saved = store.orders.all(), store.attempts.all(), store.plans.floor()

st.title("Floor", anchor=False)
if saved is None or not (orders or attempts):
    st.markdown("Once there is a plan, this page says what to do at each printer, and when.")
    link_to("plan", "Make a plan")
    st.stop()

day = board(saved.plan, orders, store.shop.get(), attempts, now())
with st.container(horizontal=True, vertical_alignment="center"):
    st.button(
        "Re-plan from now",
        icon=":material/refresh:",
        disabled=active is not None,
        on_click=telling_errors()(start_replanning),
        args=(saved.plan,),
    )
    st.caption(cards.tally(day, saved.id))

with st.container():
    if active:
        show_running(active)
    elif proposed := store.plans.proposed():
        with st.container(border=True):
            st.subheader("A new plan is ready", anchor=False)
            show_changes(store, saved, proposed, declinable=True)
    else:
        show_error(RUNNER.latest(REPLAN_RUN))
        if findings := drift(day, orders, attempts, saved.made):
            advice = "The day has drifted from the plan. Re-plan from now to take it in."
            st.warning(f"**{advice}** {as_text(' '.join(findings))}", icon=":material/schedule:")

with st.container():
    cards.show_undo(store, attempts, only_last=True)
now_tab, later_tab, printers_tab, undo_tab = st.tabs(
    ["Now and next", "All tasks", "Printers", "Undo"]
)
with now_tab:
    cards.show_cards(store, day)
with later_tab:
    cards.show_later(day)
with printers_tab:
    cards.show_printers(store, day)
with undo_tab:
    cards.show_undo(store, attempts, only_last=False)
