"""The Plan page before there are any orders."""

import streamlit as st

from scheduler.sample import TEMPLATE
from scheduler.store import Store
from scheduler.ui.common.sample_panel import show_sample_buttons
from scheduler.ui.common.widgets import link_to
from scheduler.ui.orders.importer import order_importer


def show_welcome(store: Store) -> None:
    st.title("printplan", anchor=False)
    st.markdown(
        "Give it your orders and your number of printers, and it works out what to print where, "
        "so that everything is done on time and as soon as possible."
    )
    order_importer("plan")
    with st.container(horizontal=True, vertical_alignment="center"):
        show_sample_buttons()
        st.download_button(
            "Template CSV",
            TEMPLATE.read_bytes(),
            "orders.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
    if (change := store.orders.last_change()) and change.removed:
        link_to("orders", "Bring back removed orders")
