"""Shows which sheet and columns were read, and lets a person correct them."""

from functools import partial

import streamlit as st

from scheduler.intake.tables.table import FIELD_LABELS, RARE_FIELDS
from scheduler.service.orders_upload import Upload
from scheduler.ui.common.widgets import as_text

_UNREAD = -1


def describe_columns(upload: Upload, index: int) -> str:
    table, columns = upload.table(index), upload.columns(index)
    return ", ".join(
        f"{label} from “{table.title(columns[field])}”"
        for field, label in FIELD_LABELS.items()
        if field in columns
    )


def show_mapping(upload: Upload, index: int, is_lost: bool) -> None:
    table, columns = upload.table(index), upload.columns(index)
    sheets = upload.documents[index].tables
    prefix = f"mapping_{upload.version}_{index}"

    def choose_sheet() -> None:
        upload.choose_sheet(index, st.session_state[f"{prefix}_sheet"])
        upload.read()

    def choose_column(field: str) -> None:
        column = st.session_state[f"{prefix}_{field}"]
        upload.choose_column(index, field, None if column == _UNREAD else column)
        upload.read()

    def title(column: int) -> str:
        if column == _UNREAD:
            return "(none)"
        # Streamlit tells options apart by their text.
        is_repeated = table.header[column] in table.header[:column]
        return table.title(column) + (f" ({column + 1})" if is_repeated else "")

    if columns:
        st.caption(as_text(describe_columns(upload, index) + "."))
    with st.expander("Correct the columns", expanded=is_lost, key=f"columns_{id(table)}"):
        if len(sheets) > 1:
            st.selectbox(
                "Sheet",
                range(len(sheets)),
                upload.choices[index].sheet,
                format_func=lambda at: sheets[at].grid.sheet,
                key=f"{prefix}_sheet",
                on_change=choose_sheet,
                width=300,
            )
        hidden = table.personal_columns - set(columns.values())
        options = [_UNREAD, *(at for at in range(len(table.header)) if at not in hidden)]
        with st.container(horizontal=True):
            for field, label in FIELD_LABELS.items():
                if field in columns or field not in RARE_FIELDS:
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
