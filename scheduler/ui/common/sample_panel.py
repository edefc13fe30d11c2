"""Getting into and out of the sample."""

import streamlit as st

from scheduler.sample import plain_sample, shop_sample
from scheduler.service.runner import RUNNER
from scheduler.store import Store
from scheduler.ui.common.planner import start_planning
from scheduler.ui.common.widgets import telling_errors
from scheduler.ui.common.workspace import now


@telling_errors()
def _try_sample(store: Store, plain: bool) -> None:
    if store.shop.in_sample():
        RUNNER.stop_and_wait()
    store.orders.load_sample(*(plain_sample() if plain else shop_sample(now())))
    RUNNER.forget()
    start_planning()


def show_sample_buttons(store: Store) -> None:
    st.button(
        "Try a sample",
        type="primary",
        icon=":material/play_arrow:",
        on_click=_try_sample,
        args=(store, False),
    )
    st.button(
        "Try the plain case",
        help="Identical printers, staffed round the clock, with no due dates.",
        on_click=_try_sample,
        args=(store, True),
    )


def show_sample_banner(store: Store) -> None:
    @telling_errors()
    def leave(seen: str) -> None:
        RUNNER.stop_and_wait()
        store.orders.leave_sample(seen)
        RUNNER.forget()

    with st.container(horizontal=True, vertical_alignment="center"):
        if not store.shop.in_sample():
            return
        is_plain = store.shop.get().calendar.always_staffed
        st.badge("Sample", icon=":material/info:", color="orange")
        st.button(
            "Leave the sample", type="tertiary", on_click=leave, args=(store.orders.revision(),)
        )
        st.button(
            "Real week" if is_plain else "Plain case",
            help="Switch between a shop's real week and identical printers with no dates or hours.",
            type="tertiary",
            on_click=_try_sample,
            args=(store, not is_plain),
        )
