"""The upload flow: files or pasted text in, a review where one is needed, then into the store."""

import io
from collections.abc import Iterable
from functools import partial

import streamlit as st

from scheduler.intake.documents import Document, load
from scheduler.model.words import count, order_book
from scheduler.store.order_book import OrderChange
from scheduler.ui.common.widgets import tell, telling_errors
from scheduler.ui.common.workspace import workspace
from scheduler.ui.orders.decision import Decision, show_decision
from scheduler.ui.orders.delivery import Delivery
from scheduler.ui.orders.mapping import describe_columns
from scheduler.ui.orders.review import show_notes, show_review

# Shared by the Plan and Orders pages, so that an upload is still there after a change of page.
_WAITING_ORDERS, _WAITING_PRODUCTS = "waiting_orders", "waiting_products"
_LAST_TAKEN = "last_delivery_taken"
_NOTES_TOLD = 3


def order_importer(key: str) -> None:
    label = "Upload your orders: CSV, Excel, ODS, sliced files, or a zip of them"
    _show_importer(key, _WAITING_ORDERS, label)


def catalogue_importer(key: str) -> None:
    _show_importer(key, _WAITING_PRODUCTS, "Upload sliced files, or a table of products")


def _show_importer(key: str, slot: str, label: str) -> None:
    # A new key empties the boxes, and Streamlit lets go of the files and the addresses in them.
    round_key = f"{key}_uploads"
    this_round = st.session_state.setdefault(round_key, 0)
    prefix = f"{key}_{this_round}"

    @telling_errors()
    def receive(documents: Iterable[Document]) -> None:
        # A quick click on something else can make the box that was just emptied report again.
        if st.session_state[round_key] != this_round:
            return
        st.session_state[round_key] += 1
        if slot not in st.session_state:
            st.session_state[slot] = Delivery(workspace().store, slot == _WAITING_PRODUCTS)
        st.session_state[slot].receive(list(documents))
        _take_in_if_plain(slot)

    def receive_files() -> None:
        if files := st.session_state.get(f"{prefix}_files"):
            receive(document for file in files for document in load(file.name, file))

    def receive_text() -> None:
        text = st.session_state[f"{prefix}_text"]
        receive(load("Pasted text", io.BytesIO(text.encode(errors="replace"))))

    with st.container():
        st.file_uploader(
            label,
            accept_multiple_files=True,
            key=f"{prefix}_files",
            on_change=receive_files,
        )
        with (
            st.expander("Paste from a spreadsheet", key=f"{prefix}_paste"),
            st.form(f"{prefix}_form", border=False),
        ):
            st.text_area("Copy the cells with their header, and paste them", key=f"{prefix}_text")
            st.form_submit_button("Read the pasted text", on_click=receive_text)
        delivery: Delivery | None = st.session_state.get(slot)
        if delivery and delivery.documents:
            with st.container(border=True):
                with st.container():
                    show_review(delivery, telling_errors()(partial(_take_in_if_plain, slot)))
                show_decision(
                    delivery,
                    telling_errors()(partial(_take_in, slot)),
                    partial(st.session_state.pop, slot, None),
                    key=slot,
                )
        elif slot == _WAITING_ORDERS:
            _show_last_taken()


def _take_in_if_plain(slot: str) -> None:
    """Where nothing is wrong and no orders could be lost, there is nothing to ask."""
    delivery: Delivery | None = st.session_state.get(slot)
    if delivery and delivery.needs_no_decision and not delivery.for_catalogue:
        revision, orders = delivery.store.orders.snapshot()
        if not orders:
            _take_in(
                slot, Decision(delivery.reading.orders, delivery.store.shop.in_sample(), revision)
            )


def _take_in(slot: str, decision: Decision) -> None:
    delivery: Delivery | None = st.session_state.get(slot)
    if delivery is None:
        return
    delivery.take_in(**decision._asdict())
    del st.session_state[slot]
    if delivery.for_catalogue:
        tell("Saved to the catalogue.")
        return
    skipped = f" Left out {count(delivery.skipped, 'row')}." if delivery.skipped else ""
    tell(f"Took in {order_book(decision.orders)}.{skipped}")
    for note in delivery.reading.notes[:_NOTES_TOLD]:
        tell(note)
    st.session_state.pop(_LAST_TAKEN, None)
    if not delivery.has_personal_details:
        st.session_state[_LAST_TAKEN] = (delivery, delivery.store.orders.last_change())


def _show_last_taken() -> None:
    """A file that was taken in without a review can still be looked over, and read differently."""
    if _LAST_TAKEN not in st.session_state:
        return
    delivery: Delivery
    change: OrderChange
    delivery, change = st.session_state[_LAST_TAKEN]
    latest = delivery.store.orders.last_change()
    if latest is None or latest.id != change.id:
        del st.session_state[_LAST_TAKEN]
        return

    @telling_errors()
    def reopen() -> None:
        delivery.store.orders.undo(change)
        delivery.read()
        st.session_state[_WAITING_ORDERS] = delivery

    with st.expander("How the last upload was read"):
        for index, document in enumerate(delivery.documents):
            if document.tables:
                st.text(f"{document.name}: {describe_columns(delivery, index)}.")
        show_notes(delivery)
        st.button("Undo the upload and correct it", on_click=reopen)
