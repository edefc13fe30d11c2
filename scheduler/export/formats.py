"""The files that a plan can be saved as, for the page and the command alike."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import NamedTuple

from scheduler.model import Plan


class Format(NamedTuple):
    """`writer` names a function of this package, which is imported only when it is used."""

    title: str
    file_name: str
    mime: str
    writer: str

    def write(self, plan: Plan) -> bytes:
        function: Callable[[Plan], bytes] = resolve_name(f"scheduler.export.{self.writer}")
        return function(plan)


CSV = Format("CSV", "plan.csv", "text/csv", "table:plan_csv")
WORKBOOK = Format(
    "Excel workbook",
    "plan.xlsx",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "workbook:plan_workbook",
)
RUN_SHEETS = Format("Run sheets to print", "run-sheets.html", "text/html", "run_sheet:run_sheets")
GANTT = Format("Gantt chart", "gantt.html", "text/html", "gantt:gantt_html")
CALENDAR = Format("Staff calendar", "tasks.ics", "text/calendar", "staff_calendar:staff_calendar")

BY_SUFFIX = {".csv": CSV, ".xlsx": WORKBOOK, ".html": GANTT, ".ics": CALENDAR}
