"""A finished plan: the answer, the downloads, the Gantt chart and the tables."""

from collections.abc import Collection
from functools import partial

import streamlit as st

from scheduler.export import formats, summary
from scheduler.export.colours import default_colour
from scheduler.export.gantt import gantt
from scheduler.export.gantt_view import View, views
from scheduler.model import Plan
from scheduler.model.fields import fold
from scheduler.model.words import count
from scheduler.store import SavedPlan
from scheduler.ui.common.widgets import as_text
from scheduler.ui.common.workspace import now
from scheduler.ui.plan.tables import show_tables

_NO_MARGIN = (
    "A print that overruns near closing time loses the night. "
    "See the risk on What if, or set a safety margin on Shop."
)


def show_answer(saved: SavedPlan) -> None:
    plan = saved.plan
    st.header(summary.headline(plan), anchor=False)
    if not plan.prints:
        return
    sentences = []
    if saved.first_come:
        sentences.append(summary.against_first_come(plan, saved.first_come))
    st.markdown(f"**{summary.quality(plan)}** {' '.join(sentences)}")
    notes = [*plan.notes, summary.idle_priorities(plan)]
    if not (plan.shop.calendar.always_staffed or plan.shop.safety_margin_percent):
        notes.append(_NO_MARGIN)
    for note in filter(None, notes):
        st.caption(as_text(note))


def show_downloads(plan: Plan) -> None:
    def download(label: str, file_format: formats.Format, *, primary: bool = False) -> None:
        st.download_button(
            label,
            partial(file_format.write, plan),
            file_format.file_name,
            file_format.mime,
            type="primary" if primary else "tertiary",
            icon=":material/download:",
            on_click="ignore",
        )

    with st.container(horizontal=True):
        download("Download CSV", formats.CSV, primary=True)
        with st.popover("Other formats"):
            for other in (formats.WORKBOOK, formats.RUN_SHEETS, formats.GANTT, formats.CALENDAR):
                download(other.title, other)


@st.fragment
def show_details(saved: SavedPlan) -> None:
    plan = saved.plan
    parts = views(plan)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        query = st.text_input(
            "Find an order",
            placeholder="Number or name",
            icon=":material/search:",
            key="find_order",
            persist_state="session",
            width=240,
        )
        colour_by = st.segmented_control(
            "Colour by",
            ("material", "order", "risk"),
            default=default_colour(plan),
            required=True,
            format_func=str.capitalize,
            key=f"colour_by_{default_colour(plan)}",
            persist_state="session",
        )
        found = _matching_lines(plan, query)
        view = _choose_view(parts, found, f"gantt_part_{saved.id}_{query}")
    with st.container():
        if found is not None:
            matches = sum(item.line in found for item in plan.prints)
            st.caption(f"{count(matches, 'print')} found." if matches else "No order matches that.")
    # To the minute, as any change of the figure resets its zoom.
    figure = gantt(plan, view, colour_by=colour_by, found=found, now=now().replace(second=0))
    st.plotly_chart(figure, key="gantt", config={"displaylogo": False})
    show_tables(plan, found)


def _matching_lines(plan: Plan, query: str) -> set[int] | None:
    """An exact order number wins over the longer ones that contain it."""
    if not (wanted := fold(query)):
        return None
    lines = list(enumerate(plan.orders))
    exact = {line for line, order in lines if fold(order.order) == wanted}
    return exact or {line for line, order in lines if wanted in fold(f"{order.order} {order.name}")}


def _choose_view(parts: list[View], found: Collection[int] | None, key: str) -> View:
    if found:
        parts = [part for part in parts if any(p.line in found for p in part.prints)] or parts
    if len(parts) == 1:
        return parts[0]
    chosen = st.selectbox(
        "Printers shown",
        range(len(parts)),
        format_func=lambda at: parts[at].title,
        key=key,
        persist_state="session",
        width=260,
    )
    return parts[chosen]
