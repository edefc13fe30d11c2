"""Chooses what an experiment runs on."""

from collections.abc import Callable

import streamlit as st

from scheduler.lab.subject import Generated, LoadedOrders, Subject
from scheduler.model.limits import MAX_PRINTERS, MAX_PRINTS
from scheduler.search.plain.instances import FAMILIES, generate
from scheduler.ui.common.questions import kept, present_situation
from scheduler.ui.common.workspace import workspace

_LOADED = "The loaded orders"


def choose_subject() -> Callable[[], Subject]:
    """Returns a function that builds the subject, to be called on the search thread."""
    store = workspace().store
    choices = [_LOADED] * bool(present_situation(store).prints_left) + list(FAMILIES)

    def describe(choice: str) -> str:
        return choice if choice == _LOADED else f"Generated: {FAMILIES[choice].description}"

    with st.container(horizontal=True):
        family = st.selectbox("Run on", choices, format_func=describe, width=440, **kept("lab_on"))
        if family == _LOADED:
            return lambda: LoadedOrders(present_situation(store))
        jobs = st.number_input("Jobs", 1, MAX_PRINTS, 200, width=140, **kept("lab_jobs"))
        printers = st.number_input(
            "Printers", 1, MAX_PRINTERS, 60, width=140, **kept("lab_printers")
        )
        seed = st.number_input("Instance", 0, 10**6, 0, width=140, **kept("lab_seed"))
    return lambda: Generated(generate(family, jobs, printers, seed), printers)
