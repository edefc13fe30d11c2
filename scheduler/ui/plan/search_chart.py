"""The chart of a search as it runs."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from scheduler.export.colours import LATE, NEUTRAL, PALETTE
from scheduler.export.search_words import rises
from scheduler.model.words import span
from scheduler.search.control import Change, Progress

_SYMBOLS = {"temperature": "T", "decay": "D", "a": "a"}
_COLDEST_SHOWN = 1e-3
_MOST_MARKS = 30

# Field of Progress, legend, colour, width and dash.
_FINISHES = (
    ("current", "Current", PALETTE[0], 1.2, "solid"),
    ("best", "Best", PALETTE[2], 3, "solid"),
    ("target", "Target", PALETTE[3], 1.5, "dash"),
    ("lower_bound", "Bound", NEUTRAL, 1.5, "dot"),
)


def search_chart(history: Sequence[Progress], changes: Sequence[Change]) -> go.Figure:
    """Finishes in hours above, the temperature below, and a mark at each change of a slider."""
    line: dict[str, Any] = {
        "type": "scatter",
        "mode": "lines" if len(history) > 2 else "lines+markers",
        "x": [point.elapsed for point in history] if history else [None],
    }
    traces: list[dict[str, Any]] = [
        {
            **line,
            "name": name,
            "y": [getattr(point, field) / 3600 for point in history] or [None],
            "line": {"color": colour, "width": width, "dash": dash, "shape": "hv"},
        }
        for field, name, colour, width, dash in _FINISHES
    ]
    traces.append(
        {
            **line,
            "name": "Temperature",
            "y": [max(point.temperature, _COLDEST_SHOWN) for point in history] or [None],
            "yaxis": "y2",
            "showlegend": False,
            "line": {"color": LATE, "width": 1.5},
        }
    )
    traces.append(_rise_marks(history))
    axis = {"fixedrange": True, "visible": bool(history), "automargin": False}
    waiting = {
        "text": "The search is drawn here as it runs",
        "showarrow": False,
        "xref": "paper",
        "yref": "paper",
    }
    layout = {
        "height": 205,
        "margin": {"l": 48, "r": 4, "t": 26, "b": 22},
        "legend": {"orientation": "h", "x": -0.12, "y": 1, "yanchor": "bottom", "itemclick": False},
        "annotations": [] if history else [waiting],
        "hovermode": "x unified",
        "shapes": list(map(_change_mark, changes[-_MOST_MARKS:])),
        "xaxis": {**axis, "anchor": "y2", "rangemode": "tozero", "ticksuffix": " s"},
        "yaxis": {**axis, "domain": [0.32, 1], "ticksuffix": " h", "hoverformat": ".1f"},
        "yaxis2": {**axis, "domain": [0, 0.24], "type": "log", "dtick": 3, "tickprefix": "T "},
    }
    return go.Figure(traces, layout)


def _rise_marks(history: Sequence[Progress]) -> dict[str, Any]:
    risen = rises(history)
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Later but safer",
        "showlegend": False,
        "x": [after.elapsed for _, after in risen],
        "y": [after.best / 3600 for _, after in risen],
        "hoverinfo": "text",
        "hovertext": [
            f"Lateness fell from {span(before.lateness)} to {span(after.lateness)}"
            if after.lateness < before.lateness
            else "A later finish, but better for the orders"
            for before, after in risen
        ],
        "marker": {"symbol": "triangle-up", "size": 9, "color": PALETTE[1]},
    }


def _change_mark(change: Change) -> dict[str, Any]:
    return {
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
