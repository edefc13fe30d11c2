"""Will the plan hold?"""

import plotly.graph_objects as go
import streamlit as st

from scheduler.export.colours import LATE, PALETTE
from scheduler.ui.common.questions import Reply, show_answer, show_findings
from scheduler.ui.whatif.asking import ask_about_shop, in_words
from scheduler.whatif.robustness import Replayed, robustness

KIND = "robustness"


def show() -> None:
    st.caption(
        "Replays the floor's plan with the overruns and failures that give each order its chance "
        "on Plan, keeping to your hours and people. A failed print is set up again on the same "
        "printer. Nobody re-plans in a replay, so re-planning improves on these figures."
    )
    ask_about_shop(KIND, "Replaying the plan", robustness)
    show_answer(KIND, _draw)


def _draw(answer: Reply) -> None:
    trials: list[Replayed] = answer.value
    in_use = trials[0]
    st.subheader(
        f"Likely done {in_words(in_use.likely)}; nine times in ten by {in_words(in_use.ninety)}",
        anchor=False,
    )
    st.markdown(f"The plan says {in_words(in_use.planned)}. From {len(in_use.finishes):,} replays.")
    st.plotly_chart(_chart(in_use), key="finish_chances", config={"displayModeBar": False})
    if risky := [shipment for shipment in in_use.shipments if shipment.status != "on time"]:
        st.markdown("**Orders at risk**")
        local = in_use.plan.clock.local
        rows = [(s.order, s.due, round(100 * s.chance), local(s.ready_90)) for s in risky]
        columns = ("Order", "Due", "Chance of being on time, %", "Ready 9 times in 10 by")
        show_findings("orders-at-risk", columns, rows, answer)
    st.markdown("**Other ways to plan the same orders**")
    show_findings(
        "ways-to-plan",
        ("Plan", "Done as planned", "Likely", "9 times in 10 by", "Late orders, on average"),
        [(*trial[:4], round(trial.late_orders, 1)) for trial in trials],
        answer,
    )


def _chart(plan: Replayed) -> go.Figure:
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
