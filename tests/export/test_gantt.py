from dataclasses import replace

import pytest

from scheduler.export.gantt import gantt
from scheduler.export.gantt_view import MOST_BARS, MOST_ROWS, views
from scheduler.model import Printer
from tests.builders import OFFICE, after, order, placed, shop


def figure_of(plan, **options):
    return gantt(plan, views(plan)[0], **options)


def test_printers_are_in_natural_order_and_users_text_is_escaped():
    printers = tuple(map(Printer, ["P10", "<i>", "P2"]))
    orders = [order("<b>x</b>", material="<a>")]
    figure = figure_of(placed(orders, replace(shop(), printers=printers), (0, 1, 0, 0)))
    assert figure.layout.yaxis.ticktext == ("&lt;i&gt;", "P2", "P10")
    assert (figure.data[0].name, figure.data[0].text) == ("&lt;a&gt;", ("&lt;b&gt;x&lt;/b&gt;",))
    assert "<b>x" not in figure.data[0].hovertext[0]


def test_the_chart_shows_closed_hours_set_ups_waits_lateness_and_now():
    orders = [order("A", 9, due=after(1)), order("B", 0.05)]
    plan = placed(orders, shop(calendar=OFFICE, changeover_minutes=5), (0, 1, 0, 0), (1, 1, 0, 24))
    figure = figure_of(plan, now=after(2), found={1})
    assert [trace.name for trace in figure.data[1:]] == ["Late", "Set-up", "Waiting for staff"]
    closed, now = figure.layout.shapes
    assert (closed.x0.hour, closed.x1.hour, now.x0.hour) == (17, 9, 11)
    assert figure.data[0].marker.opacity == (0.15, 1)
    assert figure_of(plan).data[0].text == ("A", "")


@pytest.mark.parametrize(("printers", "prints"), [(250, 6000), (2, 6000), (3000, 5)])
def test_a_large_plan_is_cut_into_views_that_hold_every_print_once(printers, prints):
    spots = [(0, at + 1, at % printers, at // printers) for at in range(prints)]
    plan = placed([order("A", quantity=prints)], shop(printers), *spots)
    parts = views(plan)
    assert sorted(item for part in parts for item in part.prints) == sorted(plan.prints)
    assert all(0 < len(p.prints) <= MOST_BARS and len(p.printers) <= MOST_ROWS for p in parts)
