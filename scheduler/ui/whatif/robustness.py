"""Will the plan hold?"""

import plotly.graph_objects as go
import streamlit as st

from scheduler.export.colours import LATE, PALETTE
from scheduler.ui.common.questions import Answer, kept, show_answer, show_table
from scheduler.ui.whatif.asking import ask_about_shop, in_words
from scheduler.whatif.robustness import Forecast, Mishaps, robustness

KIND = "robustness"


def show() -> None:
    usual = Mishaps()
    st.caption(
        "Replays the floor's plan with prints that overrun or fail, keeping to your hours and "
        "people, and with nobody re-planning. A failed print is set up again on the same printer."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typical, rare, failing, replays = (
            st.number_input(label, least, most, value, width=170, **kept(f"mishap_{label}"))
            for label, least, most, value in (
                ("Typical overrun, %", -50, 200, round(100 * usual.median) - 100),
                ("Bad overrun (1 in 10), %", -50, 400, round(100 * usual.ninetieth) - 100),
                ("Prints that fail, %", 0, 60, round(100 * usual.failure_rate)),
                ("Replays", 50, 2000, usual.replays),
            )
        )

        def mishaps() -> Mishaps:
            return Mishaps(
                median=1 + typical / 100,
                ninetieth=1 + rare / 100,
                failure_rate=failing / 100,
                replays=replays,
            )

        ask_about_shop(KIND, "Replaying the plan", lambda study: robustness(study, mishaps()))
    show_answer(KIND, _draw)


def _draw(answer: Answer) -> None:
    forecasts: list[Forecast] = answer.value
    plan = forecasts[0]
    st.subheader(
        f"Likely done {in_words(plan.likely)}; nine times in ten by {in_words(plan.ninety)}",
        anchor=False,
    )
    st.markdown(f"The plan says {in_words(plan.planned)}. From {len(plan.finishes):,} replays.")
    st.plotly_chart(_chart(plan), key="finish_chances", config={"displayModeBar": False})
    if risks := [risk for risk in plan.risks if risk.chance_late]:
        st.markdown("**Orders most at risk**")
        rows = [(r.order, r.due, round(100 * r.chance_late, 1), r.ready_90) for r in risks]
        columns = ("Order", "Due", "Chance of being late, %", "Ready 9 times in 10 by")
        show_table("orders-at-risk", columns, rows, answer)
    st.markdown("**What a safety margin would change.** The first row is the plan in use.")
    show_table(
        "safety-margins",
        ("Margin, %", "Planned", "Likely", "9 times in 10 by", "Late orders, on average"),
        [(*forecast[:4], round(forecast.late_orders, 1)) for forecast in forecasts],
        answer,
    )


def _chart(plan: Forecast) -> go.Figure:
    finishes = sorted(plan.finishes)
    chances = [100 * (at + 1) / len(finishes) for at in range(len(finishes))]
    figure = go.Figure()
    figure.add_scatter(
        x=finishes, y=chances, name="Replays", line={"color": PALETTE[0], "shape": "hv"}
    )
    figure.add_scatter(
        x=[plan.planned] * 2, y=[0, 100], name="The plan", line={"color": LATE, "dash": "dot"}
    )
    figure.update_traces(mode="lines")
    figure.update_layout(
        height=280,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
        xaxis={"tickformat": "%H:%M\n%a %-d %b"},
        yaxis={"title": "Chance all is done", "ticksuffix": "%"},
    )
    return figure
