"""All the floor's cards as one element, with buttons that call back into Python.

Fifty cards of ordinary widgets are 500 elements to send and draw after every tap, and Streamlit
places their buttons by the length of their text.
"""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

_SCRIPT = Path(__file__).with_name("surface.js").read_text("utf-8")
_KEY, _ANSWERED = "floor_surface", "answered_taps"
_MOST_ANSWERED = 20


def show_surface(html: str, on_tap: Callable[[str, str], None]) -> None:
    """`html` must be escaped already. A `<button data-tap=action>` inside a `data-part=name`
    calls `on_tap(name, action)`, once, and a `<button data-go=name>` scrolls to that part.
    """
    answered: list[str] = st.session_state.setdefault(_ANSWERED, [])

    def take_taps() -> None:
        for tap in st.session_state[_KEY].get("taps") or ():
            if tap["id"] not in answered:
                answered[:] = [*answered[-_MOST_ANSWERED:], tap["id"]]
                on_tap(tap["part"], tap["action"])

    surface = st.components.v2.component(
        "floor_surface", html='<div class="floor"></div>', js=_SCRIPT, isolate_styles=False
    )
    surface(key=_KEY, data={"html": html, "answered": answered}, on_taps_change=take_taps)
