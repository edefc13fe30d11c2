"""The tables under the Gantt chart."""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd
import streamlit as st

from scheduler.export.table import PLAN_COLUMNS, plan_rows
from scheduler.model import Plan
from scheduler.model.feasibility import unavoidably_late
from scheduler.model.outlook import Filament, OrderOutlook, filament_needed, order_outlooks
from scheduler.model.words import span
from scheduler.ui.common.widgets import time_column

_TITLES = {
    "position": "No.",
    "setup_start": "Set up",
    "late_minutes": "Late, min",
    "duration_minutes": "Takes, min",
}


def show_tables(plan: Plan, found: Collection[int] | None) -> None:
    if found is not None:
        prints, running = (
            (*(p for p in part if p.line in found),) for part in (plan.prints, plan.running)
        )
        plan = replace(plan, prints=prints, running=running)
    filament = filament_needed(plan)
    titles = ["By printer", "By order"]
    if any(order.due for order in plan.orders):
        titles.reverse()
    titles += ["Filament"] * bool(filament)
    # Only the open tab is drawn: a table of 10,000 prints would hold up the chart above it.
    tabs = st.tabs(titles, key="plan_table", on_change="rerun")
    for title, tab in zip(titles, tabs, strict=True):
        if tab.open:
            with tab:
                if title == "Filament":
                    _show_filament(filament)
                else:
                    (_show_orders if title == "By order" else _show_assignments)(plan)


def _show_assignments(plan: Plan) -> None:
    titles = [_TITLES.get(name, name.capitalize()) for name in PLAN_COLUMNS]
    table = pd.DataFrame(plan_rows(plan), columns=titles)
    unused = [
        name
        for name in ("Name", "Material", "Loaded", "Customer", "Note")
        if not table[name].astype(bool).any()
    ]
    unused += ["Due", "Late, min"] * bool(table["Due"].isna().all())
    unused += ["Set up"] * table["Set up"].equals(table["Start"])
    unused += ["Ready"] * table["Ready"].equals(table["End"])
    st.dataframe(
        table.drop(columns=unused),
        hide_index=True,
        placeholder="",
        column_config={name: time_column() for name in ("Set up", "Start", "End", "Ready", "Due")},
    )


def _show_orders(plan: Plan) -> None:
    hopeless = unavoidably_late(plan.orders, plan.shop, plan.clock) if plan.late_prints else set()

    def status(outlook: OrderOutlook) -> str:
        if not outlook.is_late:
            return "" if outlook.due is None else "On time"
        return "⚠ Late" if hopeless.isdisjoint(outlook.lines) else "⚠ Late in any plan"

    def slack(seconds: int | None) -> str:
        if seconds is None:
            return ""
        return f"{span(-seconds)} late" if seconds < 0 else span(seconds) if seconds else "none"

    rows = [
        (
            outlook.order,
            ", ".join(name for line in outlook.lines if (name := plan.orders[line].name)),
            outlook.prints,
            plan.clock.local(outlook.ready),
            outlook.due,
            slack(outlook.slack),
            status(outlook),
        )
        for outlook in order_outlooks(plan)
    ]
    columns = ["Order", "Name", "Prints", "Ready", "Due", "Time to spare", "Status"]
    table = pd.DataFrame(rows, columns=columns)
    st.dataframe(
        table[columns[:4]] if table["Due"].isna().all() else table,
        hide_index=True,
        placeholder="",
        column_config={"Ready": time_column(), "Due": time_column()},
    )


def _show_filament(filament: list[Filament]) -> None:
    rows = [(need.material or "Not named", round(need.grams), need.unweighed) for need in filament]
    table = pd.DataFrame(rows, columns=["Material", "Grams", "Prints with no weight given"])
    is_complete = not any(need.unweighed for need in filament)
    st.dataframe(table.iloc[:, :2] if is_complete else table, hide_index=True, width="content")
