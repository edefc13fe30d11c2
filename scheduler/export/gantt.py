"""The Gantt chart, as a pure function of a plan."""

import html
from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import plotly.graph_objects as go

from scheduler.export.colours import (
    LATE,
    NEUTRAL,
    SETUP,
    ColourBy,
    Style,
    default_colour,
    styles_of,
)
from scheduler.export.gantt_view import View, views
from scheduler.export.summary import headline, moment_words, quality
from scheduler.model import Plan, Print
from scheduler.model.words import print_label, span

_MOST_SHADED_SPANS = 120
_PLOT_PIXELS, _PIXELS_PER_CHARACTER = 1100, 7


class _Span(NamedTuple):
    printer: str
    begin: int
    end: int


def gantt(
    plan: Plan,
    view: View,
    *,
    colour_by: ColourBy = "material",
    found: Collection[int] | None = None,
    now: datetime | None = None,
) -> go.Figure:
    """A row a printer. When `found` holds order lines, all other prints are faded."""
    canvas = _Canvas(plan, view)
    canvas.add_prints(styles_of(plan, view, colour_by), found)
    canvas.add_context()
    canvas.shade_closed_hours()
    if now is not None:
        canvas.mark_now(plan.clock.seconds(now))
    return canvas.figure()


def gantt_html(plan: Plan) -> bytes:
    """One file with the chart library inside it, so that it opens with no network."""
    colour_by = default_colour(plan)
    charts = [
        gantt(plan, view, colour_by=colour_by)
        .update_layout(template="plotly_white")
        .to_html(full_html=False, include_plotlyjs=at == 0, config={"displaylogo": False})
        for at, view in enumerate(views(plan))
    ]
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Print plan</title>'
        '<body style="font-family: system-ui, sans-serif">'
        f"<h1>{headline(plan)}</h1><p>{quality(plan)}</p>{''.join(charts)}</body></html>"
    ).encode(errors="replace")


def _escape(text: str) -> str:
    return html.escape(text, quote=False)


class _Canvas:
    """Gathers a few bar traces and shapes; a trace for each bar would be far too slow."""

    def __init__(self, plan: Plan, view: View) -> None:
        self.plan, self.view = plan, view
        self.rows = {name: row for row, name in enumerate(view.printers)}
        is_first_part = not view.prints or view.prints[0].position == 1
        self.begin = 0 if is_first_part else view.prints[0].setup_start
        self.end = max([3600, *(item.end for item in (*view.prints, *plan.running))])
        self.traces: list[dict[str, Any]] = []
        self.shapes: list[dict[str, Any]] = []

    def add_bars(self, spans: Sequence[_Span], legend: str, **style: Any) -> None:
        if not spans:
            return
        local = self.plan.clock.local
        starts = [local(bar.begin) for bar in spans]
        # The axis is the wall clock, on which a bar across a clock change is longer or shorter.
        lengths = [
            max(local(bar.end) - start, timedelta(seconds=1)) // timedelta(milliseconds=1)
            for bar, start in zip(spans, starts, strict=True)
        ]
        self.traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "y": [self.rows[bar.printer] for bar in spans],
                "base": [start.isoformat() for start in starts],
                "x": lengths,
                "width": 0.74,
                "name": _escape(legend),
                "showlegend": bool(legend),
                "hoverinfo": "skip",
                **style,
            }
        )

    def add_prints(self, styles: Sequence[Style], found: Collection[int] | None) -> None:
        groups: defaultdict[Style, list[Print]] = defaultdict(list)
        for item, style in zip(self.view.prints, styles, strict=True):
            groups[style].append(item)
        for style, prints in sorted(groups.items()):
            opacity = 1 if found is None else [1 if p.line in found else 0.15 for p in prints]
            self.add_bars(
                [_Span(item.printer, item.start, item.end) for item in prints],
                style.legend,
                marker={
                    "color": style.colour,
                    "opacity": opacity,
                    "line": {"color": "rgba(0,0,0,0.45)", "width": 0.5},
                    "pattern": {"shape": style.pattern, "fillmode": "overlay", "fgopacity": 0.25},
                },
                text=[self._label(p) if found is None or p.line in found else "" for p in prints],
                textposition="inside",
                insidetextanchor="middle",
                textangle=0,
                textfont={"color": style.text_colour, "size": 12 if len(self.rows) <= 30 else 10},
                hovertext=[self._hover(item) for item in prints],
                hoverinfo="text",
            )
        self.add_bars(
            [_Span(item.printer, item.start, item.end) for item in self.view.prints if item.late],
            "Late",
            marker={
                "color": "rgba(0,0,0,0)",
                "line": {"color": LATE, "width": 2.5},
                "pattern": {"shape": "/", "fgcolor": LATE, "fillmode": "replace", "solidity": 0.2},
            },
        )

    def _label(self, item: Print) -> str:
        label = self.plan.orders[item.line].label
        pixels = (item.end - item.start) / (self.end - self.begin) * _PLOT_PIXELS
        return _escape(label) if pixels > (len(label) + 0.5) * _PIXELS_PER_CHARACTER else ""

    def _hover(self, item: Print) -> str:
        plan, order = self.plan, self.plan.orders[item.line]
        lines = [
            f"<b>{_escape(print_label(order, item.copy))}</b>",
            _escape(" · ".join(filter(None, (item.printer, order.material)))),
            f"{moment_words(plan, item.start)} to {moment_words(plan, item.end)}"
            f" ({span(item.end - item.start)})",
        ]
        if item.start > item.setup_start:
            change = ", with a change of material" if item.changes_material else ""
            lines.append(f"Set up from {moment_words(plan, item.setup_start)}{change}")
        if item.ready > item.end:
            lines.append(f"Ready {moment_words(plan, item.ready)}")
        if order.due:
            late = f", <b>{span(item.late)} late</b>" if item.late else ""
            lines.append(f"Due {moment_words(plan, plan.clock.seconds(order.due))}{late}")
        return "<br>".join(lines)

    def add_context(self) -> None:
        """What a printer does when it is not running one of the plan's prints."""
        prints, clock = self.view.prints, self.plan.clock
        busy = [
            _Span(printer.name, 0, until)
            for printer in self.plan.shop.printers
            if printer.name in self.rows
            and printer.busy_until
            and (until := clock.seconds(printer.busy_until)) > 0
        ]
        self.add_bars(busy, "Already printing", marker={"color": NEUTRAL, "opacity": 0.55})
        setups = [
            _Span(p.printer, p.setup_start, p.start) for p in prints if p.start > p.setup_start
        ]
        outline = [(0, -0.45), (1, -0.45), (1, 0.45), (0, 0.45), (0, -0.45)]
        line = {"color": SETUP, "width": 0.5}
        self.add_path(setups, "Set-up", outline, line=line, fill="toself", fillcolor=SETUP)

        waits = []
        for item, following in zip(prints, [*prints[1:], None], strict=False):
            until = item.ready
            # An order's own not-before date is not a wait for staff.
            if following and following.printer == item.printer:
                held = self.plan.orders[following.line].not_before
                if not held or clock.seconds(held) <= item.ready:
                    until = following.setup_start
            if until > item.end:
                waits.append(_Span(item.printer, item.end, until))
        self.add_path(waits, "Waiting for staff", [(0, 0), (1, 0)], line={"color": NEUTRAL})

    def add_path(
        self, spans: Sequence[_Span], legend: str, shape: list[tuple[int, float]], **style: Any
    ) -> None:
        """One path for all spans, which draws far faster than bars but cannot be hovered over.

        A point of `shape` is 0 or 1 for a span's begin or end, and an offset from its row.
        """
        x: list[str | None] = []
        y: list[float | None] = []
        for printer, begin, end in spans:
            edges = [self.plan.clock.local(second).isoformat() for second in (begin, end)]
            x += [*(edges[edge] for edge, _ in shape), None]
            y += [*(self.rows[printer] + offset for _, offset in shape), None]
        if spans:
            trace = {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "showlegend": True}
            self.traces.append({**trace, "x": x, "y": y, "name": legend, **style})

    def shade_closed_hours(self) -> None:
        opens, closes = self.plan.windows
        spans = pairwise(zip([0, *opens], [0, *closes], strict=True))
        closed = [
            (max(before[1], self.begin), after[0])
            for before, after in spans
            if before[1] < after[0] and after[0] > self.begin and before[1] < self.end
        ]
        if len(closed) > _MOST_SHADED_SPANS:
            return
        for at, (begin, end) in enumerate(closed):
            self._add_shape(
                begin,
                end,
                type="rect",
                layer="below",
                fillcolor="rgba(128,134,146,0.18)",
                line={"width": 0},
                name="Closed",
                showlegend=at == 0,
            )

    def mark_now(self, second: int) -> None:
        if self.begin <= second <= self.end:
            line = {"color": LATE, "width": 2, "dash": "dot"}
            self._add_shape(second, second, type="line", line=line, name="Now", showlegend=True)

    def _add_shape(self, begin: int, end: int, **style: Any) -> None:
        local = self.plan.clock.local
        self.shapes.append(
            {"x0": local(begin), "x1": local(end), "yref": "paper", "y0": 0, "y1": 1, **style}
        )

    def figure(self) -> go.Figure:
        rows = len(self.rows)
        row_pixels = 44 if rows <= 10 else 30 if rows <= 30 else 24
        margin = (self.end - self.begin) // 100
        stopped = {p.name for p in self.plan.shop.printers if p.out_of_service}
        layout = {
            "barmode": "overlay",
            "height": 130 + rows * row_pixels,
            "margin": {"l": 10, "r": 10, "t": 45, "b": 10},
            "shapes": self.shapes,
            "uniformtext": {"minsize": 8, "mode": "hide"},
            "legend": {
                "orientation": "h",
                "y": 0,
                "yanchor": "top",
                "itemclick": False,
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
                "range": [
                    self.plan.clock.local(at) for at in (self.begin - margin, self.end + margin)
                ],
            },
            "yaxis": {
                "range": [rows - 0.4, -0.6],
                "tickvals": list(self.rows.values()),
                "ticktext": [_escape(n) + (" (out)" if n in stopped else "") for n in self.rows],
                "automargin": True,
                "fixedrange": True,
                "showgrid": False,
                "zeroline": False,
            },
        }
        return go.Figure(self.traces, layout)
