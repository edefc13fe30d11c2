"""Shows which sheet and columns were read, and lets a person correct them."""

from functools import partial

import streamlit as st

from scheduler.intake.tables.table import FIELD_LABELS
from scheduler.ui.common.widgets import as_text
from scheduler.ui.orders.delivery import Delivery

_UNREAD = -1
# Offered only once a file has shown that it needs them.
_RARE_FIELDS = ("added_time", "spare_time", "variation")
_DOUBTS = {
    "quantity": "Each line was read as one copy. Is “{}” the quantity?",
    "due": "No due dates were read. Is “{}” the due date?",
}


def describe_columns(delivery: Delivery, index: int) -> str:
    table, columns = delivery.table(index), delivery.columns(index)
    return ", ".join(
        f"{label} from “{table.title(columns[field])}”"
        for field, label in FIELD_LABELS.items()
        if field in columns
    )


def show_mapping(delivery: Delivery, index: int) -> None:
    table, columns = delivery.table(index), delivery.columns(index)
    outcome, sheets = delivery.outcomes[index], delivery.documents[index].tables
    prefix = f"mapping_{delivery.version}_{index}"

    def choose_sheet() -> None:
        delivery.choose_sheet(index, st.session_state[f"{prefix}_sheet"])
        delivery.read()

    def choose_column(field: str) -> None:
        column = st.session_state[f"{prefix}_{field}"]
        delivery.choose_column(index, field, None if column == _UNREAD else column)
        delivery.read()

    def title(column: int) -> str:
        if column == _UNREAD:
            return "(none)"
        # Streamlit tells options apart by their text.
        is_repeated = table.header[column] in table.header[:column]
        return table.title(column) + (f" ({column + 1})" if is_repeated else "")

    if columns:
        st.caption(as_text(describe_columns(delivery, index) + "."))
    with st.container():
        if outcome.suspects and not delivery.for_catalogue:
            doubts = (_DOUBTS[name].format(title(at)) for name, at in outcome.suspects.items())
            advice = "If so, choose it under “Correct the columns”."
            st.warning(f"{as_text(' '.join(doubts))} {advice}", icon=":material/help:")
    is_lost = outcome.is_stuck and not outcome.questions
    with st.expander("Correct the columns", expanded=is_lost, key=f"columns_{id(table)}"):
        if len(sheets) > 1:
            st.selectbox(
                "Sheet",
                range(len(sheets)),
                delivery.choices[index].sheet,
                format_func=lambda at: sheets[at].grid.sheet,
                key=f"{prefix}_sheet",
                on_change=choose_sheet,
                width=300,
            )
        hidden = table.personal_columns - set(columns.values())
        options = [_UNREAD, *(at for at in range(len(table.header)) if at not in hidden)]
        with st.container(horizontal=True):
            for field, label in FIELD_LABELS.items():
                if field in columns or field not in _RARE_FIELDS:
                    st.selectbox(
                        label,
                        options,
                        options.index(columns.get(field, _UNREAD)),
                        format_func=title,
                        key=f"{prefix}_{field}",
                        on_change=partial(choose_column, field),
                        width=200,
                    )
        st.caption("Your corrections are remembered for files with the same header.")
