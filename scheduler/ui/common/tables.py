"""A table to read, which wraps where a dataframe would cut text or scroll sideways.

It is real HTML, so screen readers and the browser's search see it. Its rules are in style.css.
"""

from collections.abc import Collection, Sequence
from html import escape
from typing import Literal, NamedTuple

import streamlit as st

Tone = Literal["", "good", "warning", "bad"]

MOST_ROWS = 200
_MOST_COLUMNS_ON_A_PHONE = 3


class Cell(NamedTuple):
    """Text with a `tone`, a smaller line of `detail` below it, or a `swatch` (#rrggbb) before."""

    text: str
    tone: Tone = ""
    detail: str = ""
    swatch: str | None = None


Row = Sequence[Cell | str | int | None]


def show_table(
    label: str,
    columns: Sequence[str],
    rows: Sequence[Row],
    *,
    numbers: Collection[str] = (),
    most: int = MOST_ROWS,
) -> None:
    """All text stays text. `label` names the table to screen readers; `numbers` align right.

    With over three columns, each row becomes a block on a phone, headed by its first cell.
    """
    st.html(table_html(label, columns, rows[:most], numbers))
    if len(rows) > most:
        st.caption(f"These are the first {most:,} of {len(rows):,}.")


def table_html(
    label: str, columns: Sequence[str], rows: Sequence[Row], numbers: Collection[str] = ()
) -> str:
    # The roles are spelled out because browsers drop a table's own once CSS restacks it.
    classes = [' class="number"' if name in numbers else "" for name in columns]
    head = "".join(
        f'<th role="columnheader" scope="col"{kind}>{escape(name)}</th>'
        for name, kind in zip(columns, classes, strict=True)
    )
    cells = [
        f'<td role="cell" data-label="{escape(name)}"{kind}>'
        for name, kind in zip(columns, classes, strict=True)
    ]
    body = "".join(
        '<tr role="row">'
        + "".join(f"{tag}{_content(value)}</td>" for tag, value in zip(cells, row, strict=True))
        + "</tr>"
        for row in rows
    )
    stacks = " stacks" if len(columns) > _MOST_COLUMNS_ON_A_PHONE else ""
    return (
        f'<div class="plain-table{stacks}"><table role="table" aria-label="{escape(label)}">'
        f'<thead role="rowgroup"><tr role="row">{head}</tr></thead>'
        f'<tbody role="rowgroup">{body}</tbody></table></div>'
    )


def _content(value: Cell | str | int | None) -> str:
    if value is None or value == "":
        return ""
    if not isinstance(value, Cell):
        value = Cell(f"{value:,}" if isinstance(value, int) else value)
    text = escape(value.text)
    if value.tone:
        text = f'<span class="tone {value.tone}">{text}</span>'
    if value.swatch:
        text = f'<span class="swatch" style="background:{escape(value.swatch)}"></span>{text}'
    detail = f"<small>{escape(value.detail)}</small>" if value.detail else ""
    return f"<div>{text}{detail}</div>"
