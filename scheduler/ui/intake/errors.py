"""Errors shown beside the table or form that caused them, as the page's top may be out of sight."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from scheduler.model import InputError
from scheduler.ui.widgets import as_text


@contextmanager
def errors_beside(place: str) -> Iterator[None]:
    """Keeps bad input or a conflict for `show_errors`. Also decorates a callback."""
    try:
        yield
    except InputError as error:
        st.session_state.setdefault(f"errors_{place}", []).append(str(error))


def show_errors(place: str) -> None:
    with st.container():
        for message in st.session_state.pop(f"errors_{place}", []):
            st.error(as_text(message), icon=":material/error:")
