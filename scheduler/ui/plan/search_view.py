"""A search as it runs: its figures, and their chart."""

from collections.abc import Sequence

import plotly.graph_objects as go
import streamlit as st

from scheduler.export.colours import LATE, NEUTRAL, PALETTE
from scheduler.model.words import span
from scheduler.search.control import Change, Progress
from scheduler.service.runner import Run

_SYMBOLS = {"temperature": "T", "decay": "D", "a": "a"}
_COLDEST_SHOWN = 1e-3
_MOST_MARKS = 30


def show_search(run: Run) -> None:
    history = run.control.history()
    if not history:
        return
    latest = history[-1]
    figures = {
        "Best finish (Cmax)": span(latest.best),
        "Current": span(latest.current),
        "Target": span(latest.target),
        "Lower bound": span(latest.lower_bound),
        "Temperature": f"{latest.temperature:.3g}",
    }
    if any(point.lateness for point in history):
        figures["Lateness, weighted"] = span(latest.lateness)
    with st.container(horizontal=True):
        for label, value in figures.items():
            st.metric(label, value, width=165)
    st.plotly_chart(
        search_chart(history, run.control.changes()),
        key="search_chart",
        config={"displayModeBar": False},
    )


def search_chart(history: Sequence[Progress], changes: Sequence[Change]) -> go.Figure:
    """Finishes in hours above, the temperature below, and a mark at each change of a slider."""
    seconds = [point.elapsed for point in history]
    mode = "lines" if len(history) > 2 else "lines+markers"
    traces = [
        {
            "type": "scatter",
            "mode": mode,
            "name": name,
            "x": seconds,
            "y": [getattr(point, field) / 3600 for point in history],
            "line": {"color": colour, "width": width, "dash": dash, "shape": "hv"},
        }
        for field, name, colour, width, dash in (
            ("current", "Current", PALETTE[0], 1.2, "solid"),
            ("best", "Best", PALETTE[2], 3, "solid"),
            ("target", "Target", PALETTE[3], 1.5, "dash"),
            ("lower_bound", "Lower bound", NEUTRAL, 1.5, "dot"),
        )
    ]
    traces.append(
        {
            "type": "scatter",
            "mode": mode,
            "name": "Temperature",
            "x": seconds,
            "y": [max(point.temperature, _COLDEST_SHOWN) for point in history],
            "yaxis": "y2",
            "line": {"color": LATE, "width": 1.5},
        }
    )
    marks = [
        {
            "type": "line",
            "x0": change.elapsed,
            "x1": change.elapsed,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "line": {"color": NEUTRAL, "width": 1},
            "label": {
                "text": f"{_SYMBOLS[change.setting]} = {change.value:g}",
                "textposition": "end",
                "textangle": 0,
                "xanchor": "right",
                "yanchor": "top",
            },
        }
        for change in changes[-_MOST_MARKS:]
    ]
    layout = {
        "height": 330,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
        "hovermode": "x unified",
        "shapes": marks,
        "xaxis": {"title": "Seconds", "anchor": "y2", "fixedrange": True, "rangemode": "tozero"},
        "yaxis": {"title": "Hours to finish", "domain": [0.36, 1], "fixedrange": True},
        "yaxis2": {
            "title": "T",
            "type": "log",
            "domain": [0, 0.28],
            "fixedrange": True,
            "dtick": 2,
        },
    }
    return go.Figure(traces, layout)
