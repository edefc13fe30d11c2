"""Orders: what is to be printed."""

import streamlit as st

from scheduler.ui.intake.importer import order_importer

st.title("Orders", anchor=False)
order_importer("orders")
