"""Small parts that every page uses."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from scheduler.model import InputError
from scheduler.paths import PAGES

_MESSAGES = "messages_to_show"
_WORD_JOINER = "\u2060"


def as_text(text: str) -> str:
    """Make users' text safe wherever Streamlit renders Markdown: labels, alerts and toasts."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    # Links, emoji, icons and arrows are found after escapes are undone, so those patterns are
    # broken up with a character that shows as nothing.
    pattern = r"(\\:(?=[A-Za-z]|\\[/+-]|\d+\\:\W|\d+\\:$)|\\@|www(?=\\\.)|\\[-<>](?=\\[->=]))"
    return re.sub(pattern, rf"\1{_WORD_JOINER}", escaped, flags=re.IGNORECASE)


def tell(message: str, *, problem: bool = False) -> None:
    """Show plain text on the next draw of the page. Callbacks cannot draw in place."""
    st.session_state.setdefault(_MESSAGES, []).append((message, problem))


def show_messages() -> None:
    # Always one container, so that what follows keeps its place and is not redrawn.
    with st.container(key="messages"):
        for message, problem in st.session_state.pop(_MESSAGES, []):
            if problem:
                st.error(as_text(message), icon=":material/error:")
            else:
                st.toast(as_text(message))


@contextmanager
def telling_errors() -> Iterator[None]:
    """Turn bad input or a conflict into a message. Also decorates a callback."""
    try:
        yield
    except InputError as error:
        tell(str(error), problem=True)


@contextmanager
def errors_beside(place: str) -> Iterator[None]:
    """As `telling_errors`, but for `show_errors` to put beside the table or form at fault."""
    try:
        yield
    except InputError as error:
        st.session_state.setdefault(f"errors_{place}", []).append(str(error))


def show_errors(place: str) -> None:
    with st.container():
        for message in st.session_state.pop(f"errors_{place}", []):
            st.error(as_text(message), icon=":material/error:")


def link_to(page: str, label: str) -> None:
    st.page_link(PAGES / f"{page}.py", label=label, icon=":material/arrow_forward:")
