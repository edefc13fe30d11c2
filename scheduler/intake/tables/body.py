"""Sorts a table's rows into orders and the rest, and gives each field its column of text."""

from collections import Counter
from dataclasses import dataclass, field

from scheduler.intake.cells.values import tidy, tidy_all
from scheduler.intake.outcome import WHOLE_ROW, Choices
from scheduler.intake.tables.delimited import DELIMITERS, split_line
from scheduler.intake.tables.grid import Row, cell_at
from scheduler.intake.tables.table import Columns, Table
from scheduler.intake.tables.totals import find_totals

_AMOUNTS = ("time", "total_time", "added_time", "spare_time", "quantity", "grams")
_ONCE_AN_ORDER = ("order", "due", "not_before", "priority")
_ROWS_NAMED = 8


@dataclass
class Body:
    """`cells[field][at]` is the text in row `numbers[at]`; `flaws` has rows that did not split."""

    numbers: list[int]
    cells: dict[str, list[str]]
    flaws: dict[int, str] = field(default_factory=dict)
    doubtful_totals: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def name_rows(numbers: list[int]) -> str:
    """
    >>> name_rows([4]), name_rows([4, 9])
    ('row 4', 'rows 4, 9')
    """
    more = f" and {len(numbers) - _ROWS_NAMED:,} more" if len(numbers) > _ROWS_NAMED else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_ROWS_NAMED]))}{more}"


def table_body(table: Table, columns: Columns, choices: Choices) -> Body:
    rows = {number: row for number, row in table.rows.items() if number not in choices.left_out}
    body = Body([], {})
    if table.grid.delimiter:
        _check_splits(rows, table, columns, choices, body)
    totals, body.doubtful_totals = find_totals(rows, columns)
    headers = _repeated_headers(rows, table.header)
    for reason, numbers in (("totals, not an order", totals), ("the header again", headers)):
        if numbers:
            body.notes.append(f"Left out {name_rows(numbers)}: {reason}.")
        for number in numbers:
            rows.pop(number, None)
            body.flaws.pop(number, None)

    body.numbers = [number for number in rows if number not in body.flaws]
    kept = [rows[number] for number in body.numbers]
    for name, column in columns.items():
        written = [row[column] if column < len(row) else "" for row in kept]
        body.cells[name] = tidy_all(written)
    position = {number: at for at, number in enumerate(body.numbers)}
    _fill_merged(table, columns, body, position)
    if table.is_shopify:
        _fill_down_orders(body)
    for (number, name), text in choices.mends.items():
        if number in position and name != WHOLE_ROW:
            body.cells.setdefault(name, [""] * len(position))[position[number]] = tidy(text)
    return body


def _check_splits(
    rows: dict[int, Row], table: Table, columns: Columns, choices: Choices, body: Body
) -> None:
    """Finds rows whose cells have slipped out of their columns, and splits again those it can."""
    width, delimiter = len(table.header), table.grid.delimiter
    broken = set(table.grid.broken_quotes) & rows.keys()
    for (number, name), line in choices.mends.items():
        if name == WHOLE_ROW and number in rows:
            rows[number] = split_line(line, delimiter)
            broken.discard(number)
    lengths = Counter(map(len, rows.values()))
    usual = max(width, min(lengths, default=0))
    split_again = []
    for number, row in rows.items() if lengths.keys() != {width} else ():
        if len(row) == 1 and width > 1:
            splits = (split_line(row[0], other) for other in DELIMITERS if other != delimiter)
            if cells := next((cells for cells in splits if len(cells) == width), None):
                rows[number] = cells
                split_again.append(number)
        elif any(cell.strip() for cell in row[width:]) or (
            len(row) > usual and delimiter == "," and _has_split_number(row, columns)
        ):
            body.flaws[number] = (
                f"This row has {len(row)} cells and the header has {width}. "
                f'Put quotation marks around any value with "{delimiter}" in it.'
            )
    last = table.grid.unended_row
    is_odd_one_out = len(rows) > 1 and lengths[width] == len(rows) - 1
    if (
        last in rows
        and is_odd_one_out
        and len(rows[last]) < width
        and (last, WHOLE_ROW) not in choices.mends
    ):
        body.flaws[last] = (
            "The file stops in the middle of this row, so it may be cut off. "
            "Export it again, or complete the row."
        )
    for number in broken:
        body.flaws[number] = "A quotation mark in this row is never closed. Close or remove it."
    if split_again:
        body.notes.append(f"Read {name_rows(split_again)} with another separator than the rest.")


def _has_split_number(row: Row, columns: Columns) -> bool:
    """Whether a decimal comma without quotes, as in 1,5, may have made one cell into two."""
    amounts = (columns[name] for name in _AMOUNTS if name in columns)
    return any(row[at].strip().isdigit() and row[at + 1][:1].isdigit() for at in amounts)


def _repeated_headers(rows: dict[int, Row], header: tuple[str, ...]) -> list[int]:
    at = next((at for at, heading in enumerate(header) if heading), None)
    if at is None:
        return []
    alike = (number for number, row in rows.items() if cell_at(row, at) == header[at])
    return [number for number in alike if tuple(map(tidy, rows[number])) == header]


def _fill_merged(table: Table, columns: Columns, body: Body, position: dict[int, int]) -> None:
    """A cell merged over several rows speaks for each. An amount does not: it would count twice."""
    fields = {column: name for name, column in columns.items() if name not in _AMOUNTS}
    for top, bottom, column in table.grid.merged:
        if column in fields and top in table.rows:
            text = tidy(cell_at(table.rows[top], column))
            for number in range(top + 1, min(bottom, max(position, default=0)) + 1):
                if number in position:
                    body.cells[fields[column]][position[number]] = text


def _fill_down_orders(body: Body) -> None:
    """Shopify gives an order's details on its first line alone."""
    orders = body.cells.get("order", [])
    shared = [body.cells[name] for name in _ONCE_AN_ORDER if name in body.cells]
    for at in range(1, len(orders)):
        if orders[at] in ("", orders[at - 1]):
            for cells in shared:
                cells[at] = cells[at] or cells[at - 1]
