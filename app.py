"""The dashboard. Run it with `printplan`, or with `streamlit run app.py`."""

import streamlit as st

from scheduler.ui.serving.server import MIDDLEWARE, SHELL, lifespan, refuse_unguarded_address

refuse_unguarded_address()
app = st.App(SHELL, middleware=MIDDLEWARE, lifespan=lifespan)
