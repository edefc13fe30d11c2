"""The stored orders: find, add, change, remove, clear and undo."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import streamlit as st

from scheduler.model import PRIORITY_WEIGHTS, InputError, Order
from scheduler.model.fields import fold
from scheduler.model.limits import MAX_PRINTS
from scheduler.model.words import count, order_book
from scheduler.store import Store
from scheduler.store.order_book import OrderChange
from scheduler.ui.common.cells import ORDER_FIELDS, typed_values
from scheduler.ui.common.live_table import show_live_table
from scheduler.ui.common.widgets import (
    as_text,
    errors_beside,
    link_to,
    show_errors,
    tell,
    telling_errors,
)

_NEW_ORDER_FORM = "new_order_form"


def show_order_table(store: Store) -> None:
    revision, orders = store.orders.snapshot()

    def save(changed: list[tuple[Order, Order]], removed: list[Order]) -> None:
        if any(not after.order for _, after in changed):
            raise InputError("An order needs a number or a label, so it was left as it was.")
        store.orders.edit(changed=changed, removed=removed)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{order_book(orders)}**" if orders else "There are no orders yet.")
        if orders:
            _show_progress(store, orders)
            link_to("plan", "Plan them")
    with st.container(horizontal=True, vertical_alignment="center"):
        sought = ""
        if orders:
            sought = st.text_input(
                "Find",
                placeholder="Find an order, name or material",
                label_visibility="collapsed",
                icon=":material/search:",
                key="sought_order",
                width=320,
            )
            _show_removers(store, orders, revision)
        if (change := store.orders.last_change()) and (change.added or change.removed):
            st.button(
                f"Undo {_describe(change)}",
                icon=":material/undo:",
                on_click=telling_errors()(store.orders.undo),
                args=(change,),
            )
    with st.container():
        if shown := _matching(orders, sought):
            show_live_table("order_table", shown, ORDER_FIELDS, save)
            st.caption(
                "Double-click a cell to change it; each change is saved at once, and Undo does not "
                "take it back. To remove lines, tick them at the left edge and press the bin above "
                "the table. Needs lists the tags, set on Shop, that a printer must have."
            )
        elif orders:
            st.info("No order matches. Clear the search to see them all.")


def _show_progress(store: Store, orders: Sequence[Order]) -> None:
    line_ids = {order.id for order in orders}
    states = Counter(a.state for a in store.attempts.all() if a.key[0] in line_ids)
    if states["done"] or states["running"]:
        st.markdown(f"{states['done']:,} done, {states['running']:,} printing")


def _matching(orders: Sequence[Order], sought: str) -> Sequence[Order]:
    if not (words := fold(sought).split()):
        return orders
    texts = (fold(f"{each.order} {each.name} {each.material} {each.sku}") for each in orders)
    pairs = zip(orders, texts, strict=True)
    return [order for order, text in pairs if all(word in text for word in words)]


def _show_removers(store: Store, orders: Sequence[Order], revision: str) -> None:
    done = Counter(attempt.key[0] for attempt in store.attempts.all() if attempt.state == "done")
    if finished := [order for order in orders if done[order.id or 0] >= order.quantity]:
        st.button(
            f"Remove {count(len(finished), 'finished line')}",
            icon=":material/done_all:",
            on_click=telling_errors()(store.orders.edit),
            kwargs={"removed": finished},
        )
    st.button(
        "Clear all",
        icon=":material/delete:",
        on_click=telling_errors()(store.orders.replace),
        kwargs={"orders": (), "seen": revision},
    )


def _describe(change: OrderChange) -> str:
    named = f" ({as_text(change.first_order)})" if change.first_order else ""
    if change.added and change.removed:
        return f"replacing {count(change.removed, 'line')}"
    verb, lines = ("removing", change.removed) if change.removed else ("adding", change.added)
    return f"{verb} {count(lines, 'line')}{named if lines == 1 else ''}"


def show_new_order_form(store: Store) -> None:
    # A new key empties the form, so what was typed stays until it has been saved.
    number = st.session_state.setdefault(_NEW_ORDER_FORM, 0)
    keys = {field: f"new_order_{number}_{field}" for field in (*ORDER_FIELDS, "day", "time")}

    @errors_beside(_NEW_ORDER_FORM)
    def add() -> None:
        if st.session_state[_NEW_ORDER_FORM] != number:
            return
        typed = {
            field: st.session_state[key] for field, key in keys.items() if key in st.session_state
        }
        day, time = typed.pop("day"), typed.pop("time")
        if time and not day:
            raise InputError("The order was not saved. Pick the day on which it is due, too.")
        order = Order(**typed_values(typed), due=datetime.combine(day, time) if time else day)
        order = replace(order, order=order.label or f"Order {len(store.orders.all()) + 1}")
        store.orders.add([order])
        st.session_state[_NEW_ORDER_FORM] += 1
        tell(f"Added {order.order}.")

    with st.form(f"new_order_{number}", border=False):
        with st.container(horizontal=True):
            st.text_input("Order", key=keys["order"], width=150)
            st.text_input("Name", key=keys["name"], width=200)
            st.text_input("Print time", key=keys["seconds"], placeholder="like 2h 30m", width=150)
            st.number_input("Copies", 1, MAX_PRINTS, key=keys["quantity"], width=150)
            st.text_input("Material", key=keys["material"], width=150)
            st.date_input("Due day", None, key=keys["day"], format="YYYY-MM-DD", width=150)
            st.time_input("Due time", None, key=keys["time"], width=150)
            st.selectbox("Priority", PRIORITY_WEIGHTS, key=keys["priority"], width=150)
        st.caption("Priority decides which order may be late, so give a rush order a due day.")
        show_errors(_NEW_ORDER_FORM)
        st.form_submit_button("Add the order", type="primary", on_click=add)
