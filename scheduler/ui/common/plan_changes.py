"""What would change if a plan replaced the floor's, and the button that replaces it."""

import pandas as pd
import streamlit as st

from scheduler.export.summary import idle_priorities
from scheduler.floor.board import board
from scheduler.floor.changes import changes
from scheduler.floor.drift import drift
from scheduler.model.words import count, listed, span, when
from scheduler.store import SavedPlan, Store
from scheduler.ui.common.widgets import as_text, tell, telling_errors, time_column
from scheduler.ui.common.workspace import now


def show_changes(
    store: Store, floor: SavedPlan, new: SavedPlan, *, declinable: bool = False
) -> None:
    orders, attempts = store.orders.all(), store.attempts.all()
    day = board(new.plan, orders, store.shop.get(), attempts, now())
    if findings := drift(day, orders, attempts, new.made):
        st.warning(as_text(f"This plan is already out of date. {' '.join(findings)}"))
    found = changes(floor.plan, new.plan)
    today = new.plan.clock.wall(now())
    shift = found.seconds_later
    difference = (
        f"{span(abs(shift))} {'later' if shift > 0 else 'sooner'}" if shift else "as before"
    )
    lines = [
        f"Finish: **{when(found.finish_after, today)}**, {difference}",
        f"Moved to another printer: **{count(len(found.moved), 'print')}**",
        f"Newly late: **{as_text(listed(found.newly_late)) or 'no orders'}**",
    ]
    if found.resequenced:
        lines.append(f"Earlier in their queue: **{count(found.resequenced, 'print')}**")
    if found.added:
        lines.append(f"Added: **{count(len(found.added), 'print')}**")
    if found.no_longer_late:
        lines.append(f"No longer late: **{as_text(listed(found.no_longer_late))}**")
    st.markdown("\n".join(f"- {line}" for line in lines))
    if advice := idle_priorities(new.plan):
        st.caption(as_text(advice))

    @telling_errors()
    def accept() -> None:
        store.plans.send_to_floor(new.id, replacing=floor.id)
        tell(f"The floor now works from plan {new.id}.")

    with st.container(horizontal=True):
        st.button("Use this plan on the floor", type="primary", on_click=accept)
        if declinable:
            st.button("Keep the old plan", on_click=store.plans.decline, args=(new.id,))
    if moves := [*found.added, *found.moved]:
        st.dataframe(
            pd.DataFrame(moves, columns=["Print", "From", "To", "Set up"]),
            hide_index=True,
            placeholder="new",
            column_config={"Set up": time_column()},
        )
