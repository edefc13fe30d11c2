"""Plan: orders and a printer count in; the answer, the Gantt chart and the assignments out."""

import streamlit as st

from scheduler.model.words import order_book
from scheduler.service.runner import RUNNER
from scheduler.ui.common.live import follow_changes, show_error, show_running
from scheduler.ui.common.planner import PLAN_RUN
from scheduler.ui.common.widgets import link_to
from scheduler.ui.common.workspace import workspace
from scheduler.ui.orders.importer import order_importer
from scheduler.ui.plan.controls import show_plan_button, show_printer_count, show_tuning
from scheduler.ui.plan.result import show_answer, show_details, show_downloads
from scheduler.ui.plan.search_view import show_search
from scheduler.ui.plan.status import show_floor_status, show_history, show_staleness
from scheduler.ui.plan.welcome import show_welcome

follow_changes()
store, active, last_run = workspace().store, RUNNER.active, RUNNER.latest(PLAN_RUN)
orders, shop, shown = store.orders.all(), store.shop.get(), store.plans.shown()
if not orders:
    show_welcome(store)
    st.stop()

with st.container(horizontal=True, vertical_alignment="bottom"):
    show_printer_count(shop)
    show_plan_button()
    link_to("orders", order_book(orders))
    link_to("shop", "Hours and printers")

with st.expander("Upload more orders"):
    order_importer("plan")

planning = active is not None and active is last_run
with st.container():
    if active:
        show_running(active, show_search if planning else None)
    else:
        show_error(last_run)

with st.expander("Watch and tune the search", expanded=workspace().search.watch):
    show_tuning(shown, shop, is_ticking=planning)
    if last_run and not planning:
        show_search(last_run)

with st.container():
    if shown and not planning:
        show_staleness(store, shown)
        show_answer(shown)
        if shown.plan.prints:
            show_downloads(shown.plan)
            show_floor_status(store, shown)
            show_details(shown)
        show_history(store, shown, shop)
    elif not planning:
        st.info("Check the number of printers, then press **Plan**.", icon=":material/info:")
