"""Shows a delivery that is waiting: each file with what it needs, then the orders it gives."""

from collections.abc import Callable

import streamlit as st

from scheduler.intake.batch import as_products
from scheduler.model.words import count, order_book
from scheduler.ui.common.cells import ORDER_FIELDS, PRODUCT_FIELDS, column_config, frame_of
from scheduler.ui.common.widgets import as_text
from scheduler.ui.orders.delivery import Delivery
from scheduler.ui.orders.mapping import show_mapping
from scheduler.ui.orders.mending import show_problems, show_unmatched
from scheduler.ui.orders.questions import show_questions

_PREVIEW_LINES = 500
_NOTES_SHOWN = 8


def show_review(delivery: Delivery, after_answer: Callable[[], None]) -> None:
    # A container for each part that comes and goes, so that those below keep their place.
    with st.container():
        for index, document in enumerate(delivery.documents):
            if document.tables or document.error:
                with st.container():
                    _show_document(delivery, index, after_answer)
    with st.container():
        show_unmatched(delivery)
    with st.container():
        if excess := delivery.excess:
            st.error(as_text(str(excess)), icon=":material/error:")
        show_notes(delivery)
    if delivery.reading.orders and not any(outcome.questions for outcome in delivery.outcomes):
        _show_preview(delivery)


def show_notes(delivery: Delivery) -> None:
    notes = delivery.reading.notes
    if len(notes) > _NOTES_SHOWN:
        st.dataframe({"Notes": notes}, hide_index=True, height=180)
    elif notes:
        st.caption("  \n".join(map(as_text, notes)))


def _show_document(delivery: Delivery, index: int, after_answer: Callable[[], None]) -> None:
    document, outcome = delivery.documents[index], delivery.outcomes[index]

    def remove(version: int) -> None:
        if version == delivery.version:
            delivery.remove(index)
            delivery.read()

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/description: **{as_text(document.name)}**")
        if len(delivery.documents) > 1:
            st.button(
                "Leave this file out",
                type="tertiary",
                icon=":material/close:",
                key=f"remove_{delivery.version}_{index}",
                on_click=remove,
                args=(delivery.version,),
            )
    for problem in outcome.problems:
        if problem.row is None:
            st.error(as_text(str(problem)), icon=":material/error:")
    if document.tables:
        with st.container():
            show_questions(delivery, index, after_answer)
        show_mapping(delivery, index)
        with st.container():
            _show_finished_rows(delivery, index)
            show_problems(delivery, index)


def _show_finished_rows(delivery: Delivery, index: int) -> None:
    finished, choices = delivery.outcomes[index].finished_rows, delivery.choices[index]
    key = f"finished_{delivery.version}_{index}"

    def toggle() -> None:
        choices.left_out = set(finished) if st.session_state[key] else set()
        delivery.read()

    if finished:
        label = f"Leave out {count(len(finished), 'line')} marked as shipped, done or cancelled"
        st.checkbox(label, bool(choices.left_out), key=key, on_change=toggle)


def _show_preview(delivery: Delivery) -> None:
    orders = delivery.reading.orders
    if delivery.for_catalogue:
        products = as_products(orders)
        summary = count(len(products), "product")
        frame = frame_of(products[:_PREVIEW_LINES], PRODUCT_FIELDS)
    else:
        summary, frame = order_book(orders), frame_of(orders[:_PREVIEW_LINES], ORDER_FIELDS)
    shortened = f". The first {_PREVIEW_LINES} lines:" if len(orders) > _PREVIEW_LINES else ""
    st.markdown(f"**Read: {summary}**{shortened}")
    st.dataframe(
        frame,
        hide_index=True,
        placeholder="",
        column_config=column_config(),
        height=250 if len(frame) > 6 else "auto",
    )
