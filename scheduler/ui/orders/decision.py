"""The choice at the end of a review: add the upload, replace the orders with it, or cancel."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import streamlit as st

from scheduler.intake.tables.table import FIELD_LABELS
from scheduler.model import Order
from scheduler.model.words import count, listed
from scheduler.ui.common.widgets import as_text
from scheduler.ui.orders.delivery import Delivery
from scheduler.ui.orders.overlap import Overlap


class Decision(NamedTuple):
    """The arguments of `Delivery.take_in`."""

    orders: Sequence[Order]
    replacing: bool
    seen: str
    keep_progress: bool = False


def show_decision(
    delivery: Delivery, decide: Callable[[Decision], None], cancel: Callable[[], None], key: str
) -> None:
    revision, stored = delivery.store.orders.snapshot()
    overlap = delivery.overlap()
    warning = _repeat_warning(delivery, overlap)
    is_ready = not delivery.is_stuck
    with st.container():
        if is_ready and delivery.skipped:
            label = f"Go on without the {count(delivery.skipped, 'row')} that could not be read"
            is_ready = st.checkbox(label, key=f"skip_{delivery.version}")
        if warning:
            st.warning(as_text(warning), icon=":material/content_copy:")
    with st.container():
        replacement = _ask_what_to_keep(delivery, overlap, revision)

    addition = Decision(delivery.reading.orders, False, revision)
    if delivery.for_catalogue:
        offers = {"Save these products": addition}
    elif delivery.store.shop.in_sample():
        offers = {"Replace the sample": replacement}
    elif stored:
        offers = {}
        if overlap.repeated_ids and (new := overlap.new_lines):
            offers[f"Add only the {count(len(new), 'new line')}"] = addition._replace(orders=new)
        offers["Add it all again" if warning else "Add to the orders"] = addition
        offers[f"Replace the {count(len(stored), 'line')} there"] = replacement
    else:
        offers = {"Take in these orders": addition}
    with st.container(horizontal=True):
        for at, (label, decision) in enumerate(offers.items()):
            st.button(
                label,
                type="primary" if at == 0 and not warning else "secondary",
                disabled=not is_ready,
                on_click=decide,
                args=(decision,),
            )
        st.button("Cancel", key=f"cancel_{key}", on_click=cancel)


def _repeat_warning(delivery: Delivery, overlap: Overlap) -> str:
    if not delivery.for_catalogue and (files := delivery.repeated_files()):
        return f"You have already taken in {listed(files, 3)}. Adding it again prints it twice."
    if overlap.repeated_ids:
        return (
            f"You already have {count(len(overlap.repeated_ids), 'line')} with the same order and "
            "name, which adding it all would print twice. If this is a newer copy of your whole "
            "sheet, replace."
        )
    return ""


def _ask_what_to_keep(delivery: Delivery, overlap: Overlap, revision: str) -> Decision:
    orders: Sequence[Order] = delivery.reading.orders
    keep_progress = False
    begun = (a.key[0] for a in delivery.store.attempts.all() if a.state != "failed")
    if under_way := sum(line_id in overlap.repeated_ids for line_id in begun):
        keep_progress = st.checkbox(
            f"When replacing, do not print again the {count(under_way, 'print')} of these orders "
            "already started or done",
            value=True,
        )
    if at_risk := overlap.details_at_risk():
        labels = listed([FIELD_LABELS[name] for name in at_risk])
        if st.checkbox(f"When replacing, keep what this file has no column for: {labels}", True):
            orders = overlap.with_stored_details()
    return Decision(orders, True, revision, keep_progress)
