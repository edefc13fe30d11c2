"""The upload flow."""

import tempfile
from pathlib import Path

import streamlit as st

from scheduler.intake import read_orders
from scheduler.ui.widgets import telling_errors
from scheduler.ui.workspace import workspace


def order_importer(key: str) -> None:
    @telling_errors()
    def take_in() -> None:
        if upload := st.session_state[key]:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / Path(upload.name).name
                path.write_bytes(upload.getvalue())
                workspace().store.orders.replace(read_orders(path))

    st.file_uploader("Upload your orders", key=key, on_change=take_in)
