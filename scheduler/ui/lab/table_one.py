"""The paper's Table 1, run again."""

import streamlit as st

from scheduler.lab.table_one import COLUMNS, table_one, verdict
from scheduler.ui.common.questions import Reply, ask_button, show_answer, show_findings

KIND = "table_one"


def show() -> None:
    st.caption(
        "Li and Perkins' sizes: m printers and n jobs of length 1 to 100, ten instances each, with "
        "T = 10, D = 0.9, a = 1, p = 1.01 and n milliseconds. Their times for their annealer (PA) "
        "and for cutting planes (CP) are from other hardware. “Pair” and “All” are the two "
        "readings of “worse”: judged on the two printers touched, or on all of them."
    )
    ask_button("Run", KIND, "Running Table 1", table_one)
    show_answer(KIND, _draw, uses_shop=False)


def _draw(answer: Reply) -> None:
    st.markdown(verdict(answer.value))
    show_findings("table-1", COLUMNS, answer.value, answer)
