"""What Etsy's and Shopify's exports say beyond the order itself."""

import re

from scheduler.intake.cells.values import NOTHING
from scheduler.intake.tables.grid import cell_at
from scheduler.intake.tables.table import Table

_PERSONALISATION = re.compile(r",?\s*personali[sz]ation\s*:.*", re.IGNORECASE)


def name_with_variation(name: str, variation: str) -> str:
    """A buyer's own words may hold a name or an address, so they are not kept.

    >>> name_with_variation("Name tag", "Colour:Red,Personalization:12 High St")
    'Name tag (Colour:Red)'
    """
    variation = _PERSONALISATION.sub("", variation)
    return f"{name} ({variation})".strip() if variation else name


def finished_rows(table: Table) -> list[int]:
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
