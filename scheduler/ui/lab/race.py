"""Every engine, side by side."""

import plotly.graph_objects as go
import streamlit as st

from scheduler.export.colours import LATE, NEUTRAL, PALETTE
from scheduler.lab.race import Race, race
from scheduler.lab.subject import gap_percent
from scheduler.ui.common.questions import Reply, ask_button, kept, show_answer, show_findings
from scheduler.ui.common.workspace import workspace
from scheduler.ui.lab.subject import choose_subject

KIND = "race"
_COLOURS = (PALETTE[3], PALETTE[1], PALETTE[0], PALETTE[5], LATE, PALETTE[2])
_SYMBOLS = ("square", "diamond", "triangle-up", "x", "cross", "circle")


def show() -> None:
    st.caption(
        "The makespan is when the last print ends. The annealers use the Plan page's T, D and a. "
        "Where there are due dates, the default engine puts lateness before the makespan."
    )
    subject, tuning = choose_subject(), workspace().search.tuning
    with st.container(horizontal=True, vertical_alignment="bottom"):
        limit = st.number_input(
            "Seconds for each engine", 0.01, 60.0, 3.0, 1.0, width=170, **kept("race")
        )
        ask_button("Run", KIND, "Running every engine", lambda c: race(subject(), c, tuning, limit))
    show_answer(KIND, _draw, uses_shop=False)


def _draw(answer: Reply) -> None:
    result: Race = answer.value
    st.plotly_chart(_chart(result), key="convergence", config={"displaylogo": False})
    rows = [
        (
            name,
            round(trial.makespan, 2),
            round(gap_percent(trial.makespan, result.lower_bound), 3),
            trial.late_prints,
            round(1000 * trial.seconds, 2),
            "yes" if trial.optimal else "no",
        )
        for name, trial, _ in result.entries
    ]
    columns = ("Engine", f"Makespan, {result.unit}", "Gap to bound, %", "Late prints", "Time, ms")
    show_findings("engines", (*columns, "Proved optimal"), rows, answer)


def _chart(result: Race) -> go.Figure:
    figure = go.Figure()
    for entry, colour, symbol in zip(result.entries, _COLOURS, _SYMBOLS, strict=False):
        figure.add_scatter(
            x=[1000 * seconds for seconds, _ in entry.curve],
            y=[makespan for _, makespan in entry.curve],
            name=entry.name,
            mode="lines+markers",
            line={"color": colour, "shape": "hv"},
            marker={"symbol": symbol, "size": [0] * (len(entry.curve) - 1) + [11], "opacity": 1},
        )
    figure.add_hline(
        result.lower_bound,
        line={"color": NEUTRAL, "dash": "dot"},
        name="Lower bound",
        showlegend=True,
    )
    figure.update_layout(
        height=400,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
        xaxis={"title": "Milliseconds of search", "type": "log", "dtick": 1},
        yaxis={"title": f"Best makespan, {result.unit}"},
    )
    return figure
