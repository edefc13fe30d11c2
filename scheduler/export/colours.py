"""The charts' colours, and which of them a print gets."""

from typing import Literal, NamedTuple

from scheduler.export.gantt_view import View
from scheduler.model import Plan, Print
from scheduler.model.fields import fold
from scheduler.model.words import span

ColourBy = Literal["material", "order", "lateness"]

# Okabe and Ito's colour-blind-safe set. Its vermilion is kept for lateness.
PALETTE = ("#56B4E9", "#E69F00", "#009E73", "#CC79A7", "#F0E442", "#0072B2")
LATE = "#D55E00"
NEUTRAL = "#8A8F98"
SETUP = "#6A4FB3"
_PATTERNS = ("", ".", "|", "-")
_MOST_LEGEND_ENTRIES = len(PALETTE) * len(_PATTERNS)
_TIGHT_SECONDS = 2 * 3600


class Style(NamedTuple):
    legend: str
    colour: str
    pattern: str = ""

    @property
    def text_colour(self) -> str:
        return "white" if self.colour == PALETTE[-1] else "black"


def default_colour(plan: Plan) -> ColourBy:
    return "material" if any(order.material for order in plan.orders) else "order"


def styles_of(plan: Plan, view: View, colour_by: ColourBy) -> list[Style]:
    """One for each print of the view."""
    if colour_by == "lateness":
        return [_lateness_style(plan, item) for item in view.prints]
    by_key: dict[str, Style] = {}
    by_line = []
    for order in plan.orders:
        key = order.label if colour_by == "order" else fold(order.material)
        if key not in by_key:
            lap, at = divmod(len(by_key), len(PALETTE))
            if colour_by == "order":
                by_key[key] = Style("", PALETTE[at])
            elif len(by_key) < _MOST_LEGEND_ENTRIES:
                by_key[key] = Style(order.material or "Any material", PALETTE[at], _PATTERNS[lap])
            else:
                by_key[key] = Style("Other materials", NEUTRAL)
        by_line.append(by_key[key])
    return [by_line[item.line] for item in view.prints]


def _lateness_style(plan: Plan, item: Print) -> Style:
    if (due := plan.orders[item.line].due) is None:
        return Style("No due date", NEUTRAL)
    if item.late:
        return Style("", LATE)
    if plan.clock.deadline(due) - item.ready < _TIGHT_SECONDS:
        return Style(f"Under {span(_TIGHT_SECONDS)} to spare", PALETTE[4])
    return Style("On time", PALETTE[0])
