"""The plan as an Excel workbook, with real dates, and text that stays text."""

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import groupby

from xlsxwriter import Workbook

from scheduler.export.table import PLAN_COLUMNS, Cell, plan_rows
from scheduler.model import Plan
from scheduler.model.outlook import order_outlooks

ORDER_COLUMNS = ("order", "name", "prints", "ready", "due", "slack_hours", "late")
PRINTER_COLUMNS = ("printer", "prints", "printing_hours", "material_changes", "finish")
_NARROWEST, _WIDEST, _DATE_WIDTH = 9, 40, 18


def plan_workbook(plan: Plan) -> bytes:
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        _add_sheet(book, "Assignments", PLAN_COLUMNS, plan_rows(plan))
        _add_sheet(book, "Orders", ORDER_COLUMNS, _order_rows(plan))
        _add_sheet(book, "Printers", PRINTER_COLUMNS, _printer_rows(plan))
    return output.getvalue()


def _order_rows(plan: Plan) -> Iterator[tuple[Cell, ...]]:
    for outlook in order_outlooks(plan):
        yield (
            outlook.order,
            ", ".join(name for line in outlook.lines if (name := plan.orders[line].name)),
            outlook.prints,
            plan.clock.local(outlook.ready),
            outlook.due,
            None if outlook.slack is None else round(outlook.slack / 3600, 2),
            "late" if outlook.is_late else None,
        )


def _printer_rows(plan: Plan) -> Iterator[tuple[Cell, ...]]:
    queues = {name: list(queue) for name, queue in groupby(plan.prints, lambda p: p.printer)}
    for printer in plan.shop.printers:
        queue = queues.get(printer.name, [])
        yield (
            printer.name,
            len(queue),
            round(sum(item.end - item.start for item in queue) / 3600, 2),
            sum(item.changes_material for item in queue),
            plan.clock.local(queue[-1].end) if queue else None,
        )


def _add_sheet(
    book: Workbook, title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]
) -> None:
    sheet = book.add_worksheet(title)
    as_date = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    as_text = book.add_format({"num_format": "@"})
    sheet.write_row(0, 0, header, book.add_format({"bold": True}))
    widths = [max(_NARROWEST, len(name) + 3) for name in header]
    row_number = 0
    for row_number, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            if isinstance(cell, datetime):
                sheet.write_datetime(row_number, column, cell, as_date)
                widths[column] = _DATE_WIDTH
            elif isinstance(cell, str):
                sheet.write_string(row_number, column, cell, as_text)
                widths[column] = max(widths[column], min(len(cell) + 1, _WIDEST))
            elif cell is not None:
                sheet.write_number(row_number, column, cell)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, row_number, len(header) - 1)
