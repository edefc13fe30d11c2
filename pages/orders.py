"""Orders: files in, the table of what is to be printed, and the catalogue of print times."""

import streamlit as st

from scheduler.ui.common.live import follow_changes
from scheduler.ui.common.workspace import workspace
from scheduler.ui.orders.catalogue_editor import show_catalogue_table, show_new_product_form
from scheduler.ui.orders.importer import catalogue_importer, order_importer
from scheduler.ui.orders.order_editor import show_new_order_form, show_order_table

follow_changes()
store = workspace().store

st.title("Orders", anchor=False)
orders_tab, catalogue_tab = st.tabs(["To print", "Catalogue"])

with orders_tab:
    order_importer("orders")
    with st.expander("Type in an order"):
        show_new_order_form(store)
    show_order_table(store)

with catalogue_tab:
    st.markdown(
        "Etsy and Shopify exports have no print times, so they are looked up here, by SKU or by "
        "name. Every sliced file that you take in is added."
    )
    catalogue_importer("catalogue")
    with st.expander("Type in a product"):
        show_new_product_form(store)
    show_catalogue_table(store)
