"""Draws spans of time on a row for each printer. What they stand for is `gantt`'s business."""

import html
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

import plotly.graph_objects as go

from scheduler.model import Clock

BAR_HEIGHT = 0.72
"""As a share of a row."""


class Span(NamedTuple):
    printer: str
    begin: int
    end: int


def escape(text: str) -> str:
    """Plotly renders tags in ticks, legends and hovers."""
    return html.escape(text, quote=False)


class Canvas:
    """Gathers a few traces and shapes; a trace for each bar would be far too slow.

    `rows` gives each printer's title. `begin` and `end` are in the clock's seconds.
    """

    def __init__(self, clock: Clock, rows: dict[str, str], begin: int, end: int) -> None:
        self.clock, self.begin, self.end = clock, begin, end
        self.rows = {printer: row for row, printer in enumerate(rows)}
        self._titles = list(rows.values())
        self._traces: list[dict[str, Any]] = []
        self._shapes: list[dict[str, Any]] = []
        self._in_legend = {""}

    def _add(self, legend: str, **trace: Any) -> None:
        entry = {"name": escape(legend), "showlegend": legend not in self._in_legend}
        self._traces.append({"hoverinfo": "skip", **entry, **trace})
        self._in_legend.add(legend)

    def _time(self, second: int) -> str:
        return self.clock.local(second).isoformat()

    def add_bars(self, spans: Sequence[Span], legend: str, **style: Any) -> None:
        if not spans:
            return
        local = self.clock.local
        starts = [local(bar.begin) for bar in spans]
        # The axis is the wall clock, on which a bar across a clock change is longer or shorter.
        lengths = [
            max(local(bar.end) - start, timedelta(seconds=1)) // timedelta(milliseconds=1)
            for bar, start in zip(spans, starts, strict=True)
        ]
        self._add(
            legend,
            type="bar",
            orientation="h",
            y=[self.rows[bar.printer] for bar in spans],
            base=[start.isoformat() for start in starts],
            x=lengths,
            **{"width": BAR_HEIGHT, **style},
        )

    def add_path(
        self, spans: Sequence[Span], legend: str, shape: list[tuple[int, float]], **style: Any
    ) -> None:
        """One path for all spans, which draws far faster than bars but cannot be hovered over.

        A point of `shape` is 0 or 1 for a span's begin or end, and an offset from its row.
        """
        x: list[str | None] = []
        y: list[float | None] = []
        for printer, begin, end in spans:
            edges = self._time(begin), self._time(end)
            x += [*(edges[edge] for edge, _ in shape), None]
            y += [*(self.rows[printer] + offset for _, offset in shape), None]
        if spans:
            self._add(legend, type="scatter", mode="lines", x=x, y=y, **style)

    def add_badges(
        self, spans: Sequence[Span], legend: str, symbol: str, colour: str, along: float
    ) -> None:
        """A symbol on the top edge of each span, that share of the way `along` it."""
        if spans:
            self._add(
                legend,
                type="scatter",
                mode="markers",
                x=[self._time(round(begin + (end - begin) * along)) for _, begin, end in spans],
                y=[self.rows[span.printer] - BAR_HEIGHT / 2 for span in spans],
                marker={
                    "symbol": symbol,
                    "color": colour,
                    "size": 12,
                    "line": {"color": "white", "width": 1},
                },
                unselected={"marker": {"opacity": 1}},
            )

    def add_shape(self, begin: int, end: int, legend: str, **style: Any) -> None:
        """Across all rows."""
        edges = {"x0": self.clock.local(begin), "x1": self.clock.local(end)}
        entry = {"name": legend, "showlegend": legend not in self._in_legend}
        self._shapes.append({**edges, "yref": "paper", "y0": 0, "y1": 1, **entry, **style})
        self._in_legend.add(legend)

    def figure(self) -> go.Figure:
        rows = len(self.rows)
        row_pixels = 44 if rows <= 8 else 34 if rows <= 30 else 24
        margin = (self.end - self.begin) // 100
        layout = {
            "barmode": "overlay",
            "dragmode": "zoom",
            "height": 130 + rows * row_pixels,
            "margin": {"l": 10, "r": 10, "t": 45, "b": 10},
            "shapes": self._shapes,
            "uniformtext": {"minsize": 11, "mode": "hide"},
            "legend": {
                "orientation": "h",
                "y": 0,
                "yanchor": "top",
                "itemclick": False,
                "itemdoubleclick": False,
                "traceorder": "normal",
            },
            "hoverlabel": {"align": "left"},
            "xaxis": {
                "type": "date",
                "side": "top",
                "automargin": True,
                "showgrid": True,
                "tickangle": 0,
                "tickformatstops": [
                    {"dtickrange": [None, 86_399_999], "value": "%H:%M\n%a %-d %b"},
                    {"dtickrange": [86_400_000, None], "value": "%a %-d\n%b %Y"},
                ],
                "range": [self.clock.local(at) for at in (self.begin - margin, self.end + margin)],
            },
            "yaxis": {
                "range": [rows - 0.4, -0.7],
                "tickvals": list(self.rows.values()),
                "ticktext": list(map(escape, self._titles)),
                "automargin": True,
                "fixedrange": True,
                "showgrid": False,
                "zeroline": False,
            },
        }
        return go.Figure(self._traces, layout)
