"""How many printers do I need?"""

import plotly.graph_objects as go
import streamlit as st

from scheduler.export.colours import LATE, NEUTRAL, PALETTE
from scheduler.model.words import count, listed
from scheduler.ui.common.questions import Reply, kept, show_answer, show_findings
from scheduler.ui.common.widgets import as_text
from scheduler.ui.whatif.asking import ask_about_shop, in_words
from scheduler.whatif.printers import PrinterCurve, printer_curve

KIND = "printers"


def show() -> None:
    st.caption(
        "Plans the same orders with fewer and with more printers. "
        "Added printers are like yours, of whichever kind has most work."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        deadline = st.datetime_input(
            "Everything done by (optional)",
            value=None,
            format="YYYY-MM-DD",
            width=260,
            **kept("by"),
        )
        ask_about_shop(KIND, "Trying numbers of printers", lambda s: printer_curve(s, deadline))
    show_answer(KIND, _draw)


def _draw(answer: Reply) -> None:
    curve: PrinterCurve = answer.value
    st.subheader(_verdict(curve), anchor=False)
    beyond = ""
    if curve.plateau:
        beyond = f" Having more than {curve.plateau:,} hardly helps."
    st.markdown(f"You have {count(curve.owned, 'printer')} in service.{beyond}")
    if curve.set_aside:
        names = as_text(listed(curve.set_aside))
        st.info(f"Set aside, as no number of printers gets them safely out on time: {names}.")
    st.plotly_chart(_chart(curve), key="printer_curve", config={"displayModeBar": False})
    rows = [(p.printers, p.finish, round(p.seconds / 3600, 1), p.late_orders) for p in curve.points]
    show_findings(
        "printers", ("Printers", "Done", "Hours from now", "Orders late or at risk"), rows, answer
    )


def _verdict(curve: PrinterCurve) -> str:
    goal = "deliver every order on time"
    if curve.set_aside:
        goal = f"deliver all but {count(len(curve.set_aside), 'order')} on time"
    if curve.deadline:
        goal = f"finish by {in_words(curve.deadline)}"
    if curve.enough is None:
        return f"Even {count(curve.points[-1].printers, 'printer')} did not {goal}"
    if not curve.deadline and not curve.points[0].late_orders and curve.plateau:
        return f"More printers help up to {curve.plateau:,}"
    return f"With {count(curve.enough, 'printer')} you can {goal}"


def _chart(curve: PrinterCurve) -> go.Figure:
    counts = [point.printers for point in curve.points]
    figure = go.Figure()
    figure.add_scatter(
        x=counts, y=[p.finish for p in curve.points], name="Done", line_color=PALETTE[0]
    )
    figure.add_scatter(
        x=counts,
        y=[point.late_orders for point in curve.points],
        name="Late or at risk",
        line_color=LATE,
        yaxis="y2",
    )
    figure.update_traces(mode="lines+markers", showlegend=False)
    mark = {"type": "line", "line": {"color": NEUTRAL, "dash": "dot"}, "showlegend": True}
    figure.add_shape(
        mark, x0=curve.owned, x1=curve.owned, yref="paper", y0=0, y1=1, name="Today's printers"
    )
    if curve.deadline:
        at = {"y0": curve.deadline, "y1": curve.deadline, "line_color": PALETTE[2]}
        figure.add_shape(mark, xref="paper", x0=0, x1=1, name="Your date", **at)
    figure.update_layout(
        height=420,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
        xaxis={"title": "Printers", "type": "log", "tickvals": counts, "anchor": "y2"},
        yaxis={"title": "Done", "domain": [0.38, 1], "tickformat": "%a %-d %b %H:%M"},
        yaxis2={"title": "Late or at risk", "domain": [0, 0.3], "rangemode": "tozero"},
    )
    return figure
