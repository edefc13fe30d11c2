"""The rows that a table itself says need no printing."""

from scheduler.intake.cells.values import NOTHING
from scheduler.intake.tables.grid import cell_at
from scheduler.intake.tables.table import Table

_STATUS_HEADINGS = {"status", "state", "stage", "orderstatus", "jobstatus", "printstatus"}
_STATUS_HEADINGS |= {"statut", "etat", "estado"}
_ENDED = {"done", "complete", "completed", "finished", "printed", "shipped", "sent", "dispatched"}
_ENDED |= {"delivered", "collected", "fulfilled", "closed", "cancelled", "canceled", "refunded"}
_ENDED |= {"fertig", "erledigt", "storniert", "terminé", "annulé", "terminado", "cancelado"}
_TICKS = {"yes", "y", "x", "true", "✓", "✔", "ja", "oui", "sí"}


def finished_rows(table: Table) -> list[int]:
    """A record of past prints is uploaded to be planned again, so none of its rows counts."""
    return [] if table.is_history else sorted({*_by_status(table), *_by_web_shop(table)})


def _by_status(table: Table) -> list[int]:
    """A word such as Done under Status, or a tick under a heading such as Done."""
    marks = {
        at: _ENDED if name in _STATUS_HEADINGS else _TICKS | _ENDED
        for at, name in enumerate(table.names)
        if name in _STATUS_HEADINGS | _ENDED
    }
    return [
        number
        for at, words in marks.items()
        for number, row in table.rows.items()
        if cell_at(row, at).casefold() in words
    ]


def _by_web_shop(table: Table) -> list[int]:
    """The lines that a web shop's export marks as shipped, cancelled or refunded."""
    names = table.names
    dated = [at for at, name in enumerate(names) if name in ("dateshipped", "cancelledat")]
    stated = [
        at
        for at, name in enumerate(names)
        if name in ("lineitemfulfillmentstatus", "financialstatus")
    ]
    if not dated + stated:
        return []
    order_column = names.index("name") if table.is_shopify and "name" in names else None
    finished, order, is_called_off = [], "", False
    for number, row in table.rows.items():
        states = {cell_at(row, at).casefold() for at in stated}
        is_same_order = order_column is not None and cell_at(row, order_column) in ("", order)
        order = cell_at(row, order_column) or order
        is_called_off = (
            (is_called_off and is_same_order)
            or any(cell_at(row, at).casefold() not in NOTHING for at in dated)
            or bool(states & {"refunded", "voided"})
        )
        if is_called_off or "fulfilled" in states:
            finished.append(number)
    return finished
