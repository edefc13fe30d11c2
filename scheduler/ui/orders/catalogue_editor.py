"""The catalogue: the print times used for orders that name only a product."""

import streamlit as st

from scheduler.model import Product
from scheduler.store import Store
from scheduler.ui.common.cells import PRODUCT_FIELDS, typed_values
from scheduler.ui.common.live_table import show_live_table
from scheduler.ui.common.widgets import errors_beside, show_errors

_NEW_PRODUCT_FORM = "new_product_form"


def show_catalogue_table(store: Store) -> None:
    def save(changed: list[tuple[Product, Product]], removed: list[Product]) -> None:
        store.catalogue.edit(
            removed=[*removed, *(before for before, _ in changed)],
            added=[after for _, after in changed],
        )

    with st.container():
        if products := store.catalogue.products():
            show_live_table("product_table", products, PRODUCT_FIELDS, save)
            st.caption("A change here applies to later uploads, not to orders already taken in.")


def show_new_product_form(store: Store) -> None:
    number = st.session_state.setdefault(_NEW_PRODUCT_FORM, 0)
    keys = {field: f"new_product_{number}_{field}" for field in PRODUCT_FIELDS}

    @errors_beside(_NEW_PRODUCT_FORM)
    def add() -> None:
        typed = {field: st.session_state[key] for field, key in keys.items()}
        store.catalogue.edit(added=[Product(**typed_values(typed))])
        st.session_state[_NEW_PRODUCT_FORM] += 1

    with st.form(f"new_product_{number}", border=False):
        with st.container(horizontal=True):
            st.text_input("Product", key=keys["name"], width=240)
            st.text_input("SKU", key=keys["sku"], width=150)
            st.text_input("Time for one", key=keys["seconds"], placeholder="like 2h 30m", width=150)
            st.text_input("Usual material", key=keys["material"], width=150)
            st.number_input("Grams", 0.0, value=None, key=keys["grams"], width=150)
        show_errors(_NEW_PRODUCT_FORM)
        st.form_submit_button("Add the product", on_click=add)
