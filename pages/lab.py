"""Lab: the engines side by side, their settings, and the paper's own experiment."""

import streamlit as st

from scheduler.ui.common.live import follow_changes
from scheduler.ui.common.questions import choose_question
from scheduler.ui.lab import race, sweep, table_one

EXPERIMENTS = {
    "Compare the engines": race.show,
    "Sweep T, D and a": sweep.show,
    "The paper's Table 1": table_one.show,
}

follow_changes()
st.title("Lab", anchor=False)
st.markdown("How the planner works inside. Nothing here is needed to plan, or changes a plan.")
EXPERIMENTS[choose_question("experiment", list(EXPERIMENTS))]()
