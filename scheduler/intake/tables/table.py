"""Finds the table in a sheet: its header, its rows, and which column holds what."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from scheduler.intake.cells.decimals import is_number
from scheduler.intake.cells.durations import UNIT_WORDS, TimeStyle, parse_duration
from scheduler.intake.cells.values import NOTHING, tidy
from scheduler.intake.tables.grid import Grid, Row
from scheduler.intake.tables.headings import HEADER_SEARCH_ROWS, header_score, read_heading
from scheduler.model import InputError

Columns = dict[str, int]
"""The column that each field is read from."""

FIELD_LABELS = {
    "time": "Print time",
    "order": "Order",
    "name": "Name",
    "quantity": "Quantity",
    "material": "Material",
    "colour": "Colour",
    "due": "Due",
    "not_before": "Not before",
    "priority": "Priority",
    "needs": "Needs",
    "printer": "Only on printer",
    "grams": "Grams",
    "sku": "SKU",
    "variation": "Variation",
    "total_time": "Time for all copies",
    "added_time": "Time to add",
    "spare_time": "Time if the first is empty",
}

_UNIT_CELL = re.compile(r"[(\[]?(?:in )?([^\d()\[\]]{1,12})[)\]]?")
_FAILED_TIME = re.compile(r"tbd|n/?a|nan|inf|-|-?\d[\d:.,-]* ?[hm]?", re.IGNORECASE)
_OTHER_UNITS = {"-", "g", "kg", "mm", "pcs", "h:mm", "hh:mm", "mm:ss", "hh:mm:ss"}
_PERSONAL = re.compile(
    "address|street|zip|postcode|postal|phone|email|buyer|shipname|billing|strasse"
)
_STARTED = re.compile(r"(?:print)?start(?:ed)?(?:at|time|date.*)?")
_ENDED = re.compile(r"(?:print)?(?:end|ended|finished|completed)(?:at|time|date.*)?")
_ORDER_SHEET = re.compile("order|job|queue|to.?do|auftr|bestell|command|pedido", re.IGNORECASE)
_OTHER_SHEET = re.compile(
    r"\bold\b|done|archiv|history|example|sample|template|catalog|product|summary|complete",
    re.IGNORECASE,
)
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Table:
    """`header` is empty text for a column with no heading; `rows` are those below it."""

    grid: Grid
    header: tuple[str, ...]
    rows: dict[int, Row]
    rows_above: list[int] = field(default_factory=list)

    @cached_property
    def names(self) -> list[str]:
        return [read_heading(heading).name for heading in self.header]

    @property
    def is_shopify(self) -> bool:
        return any(name in ("lineitemname", "lineitemsku") for name in self.names)

    @property
    def is_mainsail(self) -> bool:
        """Mainsail counts in seconds, and says so nowhere."""
        names = set(self.names)
        times = names & {"estimatedtime", "printduration", "totalduration"}
        return "filename" in names and len(times) + bool(times and "starttime" in names) >= 2

    @property
    def is_history(self) -> bool:
        """Whether it records prints that have run, so that its printer column is no pin."""
        names = self.names
        is_timed = any(map(_STARTED.fullmatch, names)) and any(map(_ENDED.fullmatch, names))
        is_archive = "itemsprinted" in names or {"printname", "printtimes"} <= set(names)
        return is_timed or is_archive or self.is_mainsail

    @cached_property
    def personal_columns(self) -> set[int]:
        return {at for at, name in enumerate(self.names) if _PERSONAL.search(name)}

    def is_headed_as_time(self, column: int) -> bool:
        return read_heading(self.header[column]).field in ("time", "total_time")

    def title(self, column: int) -> str:
        """The heading, or the letter that a spreadsheet shows above a column without one."""
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return self.header[column] or letters

    def sample(self, column: int) -> list[str]:
        """The column's first cells that hold something."""
        rows = islice(self.rows.values(), _SAMPLE_ROWS)
        cells = (tidy(row[column]) for row in rows if column < len(row))
        return [cell for cell in cells if cell.casefold() not in NOTHING]


def find_table(grid: Grid) -> Table:
    top = list(islice(grid.rows.items(), HEADER_SEARCH_ROWS))
    if not top:
        return Table(grid, (), {})
    at = max(range(len(top)), key=lambda at: _header_merit(top[at][1]))
    if not _header_merit(top[at][1]):
        widest = max(_filled(row) for _, row in top)
        at = next(at for at, (_, row) in enumerate(top) if 2 * _filled(row) > widest)
        if any(_is_time(cell) or _FAILED_TIME.fullmatch(cell.strip()) for cell in top[at][1]):
            return Table(grid, ("",) * max(len(row) for _, row in top), grid.rows)
    header = [tidy(cell) for cell in top[at][1]]
    above = [number for number, _ in top[:at]]
    if at:
        header = _with_headings_above(header, top[at - 1][1])
    if at + 1 < len(top) and (units := _units(top[at + 1][1], header)):
        header = [
            f"{heading} ({units[column]})" if column in units else heading
            for column, heading in enumerate(header)
        ]
        at += 1
        above.append(top[at][0])
    return Table(grid, tuple(header), dict(islice(grid.rows.items(), at + 1, None)), above)


def sheet_merit(table: Table) -> tuple[int, ...]:
    """Orders the sheets of a workbook by how likely each is to hold the orders."""
    columns = recognise_columns(table)
    has_time = "time" in columns or "total_time" in columns
    lists_products = "quantity" in columns and ("name" in columns or "sku" in columns)
    name = table.grid.sheet
    return (
        bool(table.rows) and (has_time or lists_products),
        not table.grid.is_hidden,
        bool(_ORDER_SHEET.search(name)) - 2 * bool(_OTHER_SHEET.search(name)),
        has_time,
        len(columns),
        bool(table.rows),
    )


def recognise_columns(table: Table) -> Columns:
    columns: Columns = {}
    headings = [read_heading(heading) for heading in table.header]
    by_rank = sorted(range(len(headings)), key=lambda at: (not table.sample(at), headings[at].rank))
    for at in by_rank:
        if (name := headings[at].field) and not _is_time_of_day(table, at):
            columns.setdefault(name, at)
    times = [at for at in by_rank if headings[at].field == "time"]
    if len(times) > 1:
        columns |= _second_time(table, *times[:2])
    if "total_time" in columns and ("time" in columns or "quantity" not in columns):
        columns.setdefault("time", columns.pop("total_time"))
    if table.is_shopify and "name" in table.names:
        columns["order"] = table.names.index("name")
        if columns.get("name") == columns["order"]:
            del columns["name"]
    if table.is_history:
        columns.pop("printer", None)
    if "time" not in columns and "total_time" not in columns:
        columns |= _columns_by_content(table, columns)
    return columns


def rival_time(table: Table, columns: Columns) -> int | None:
    """Another column with as good a claim to be the print time, and different values."""
    if "time" not in columns:
        return None
    chosen = columns["time"]
    rank = read_heading(table.header[chosen]).rank
    for at, heading in enumerate(map(read_heading, table.header)):
        is_rival = at not in columns.values() and (heading.field, heading.rank) == ("time", rank)
        if is_rival and table.sample(at) and not _agree(table, chosen, at):
            return at
    return None


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _header_merit(row: Row) -> float:
    """Capped, so that the first row that is clearly a header beats a wider one further down."""
    score = header_score(row)
    # "Order, 1043" among the details above a table, or an order named "Part", is no header.
    if not score or (score < 2 and any(_is_time(cell) for cell in row)):
        return 0
    is_clear = score >= 2 and any(read_heading(cell).field == "time" for cell in row)
    return math.inf if is_clear else score + _filled(row) / 1000


def _with_headings_above(header: list[str], above: Row) -> list[str]:
    """Completes a header of two rows, whose upper row has "Print time" over "(h)" or a blank."""
    if _filled(above) < 2:
        return header
    whole = list(header)
    for at, (lower, upper) in enumerate(zip(header, above, strict=False)):
        both = tidy(f"{upper} {lower}")
        if read_heading(both).field and not read_heading(lower).field:
            whole[at] = both
    return whole


def _units(row: Row, header: list[str]) -> dict[int, str]:
    """The cells of a row that holds nothing but units, such as "min" under "Print time"."""
    matches = {at: _UNIT_CELL.fullmatch(tidy(cell)) for at, cell in enumerate(row) if cell.strip()}
    units = {at: match[1].casefold() for at, match in matches.items() if match}
    known = sum(unit in UNIT_WORDS or unit in _OTHER_UNITS for unit in units.values())
    is_an_order = list(units.values()) == ["-"] or any(
        read_heading(heading).field in ("order", "name", "sku") and units.get(at, "-") != "-"
        for at, heading in enumerate(header)
    )
    is_units = len(units) == len(matches) and 2 * known > len(units)
    return units if is_units and not is_an_order else {}


def _seconds(cell: str, unit: int | None) -> int | None:
    try:
        return parse_duration(cell, TimeStyle(unit))
    except InputError:
        return None


def _is_time(cell: str) -> bool:
    return is_number(cell.strip()) or _seconds(cell, None) is not None


def _agree(table: Table, first: int, second: int) -> bool:
    """Whether two columns give the same times, but for rounding."""
    ones, others = (
        [_seconds(cell, read_heading(table.header[at]).unit or 1) or 0 for cell in table.sample(at)]
        for at in (first, second)
    )
    return len(ones) == len(others) and all(
        abs(one - other) <= min(200, max(one, other) / 4)
        for one, other in zip(ones, others, strict=True)
    )


def _is_time_of_day(table: Table, column: int) -> bool:
    """A till's export has "Date" and then "Time", which is when the sale was made."""
    return table.names[max(0, column - 1) : column + 1] == ["date", "time"] and all(
        re.fullmatch(r"[0-2]\d:\d\d(?::\d\d)?", cell) for cell in table.sample(column)
    )


def _second_time(table: Table, best: int, other: int) -> Columns:
    """Hours beside minutes are added up, and a measured time stands in for a missing estimate."""
    first, second = (read_heading(table.header[at]) for at in (best, other))
    if first.unit and second.unit and first.unit != second.unit and first.rank == second.rank:
        large, small = (best, other) if first.unit > second.unit else (other, best)
        is_split = all(cell.isdecimal() for cell in table.sample(large)) and all(
            re.fullmatch(r"[0-5]?\d", cell) for cell in table.sample(small)
        )
        return {"time": large, "added_time": small} if is_split else {}
    return {"spare_time": other} if table.is_history and first.rank < second.rank else {}


def _columns_by_content(table: Table, known: Columns) -> Columns:
    """Where no heading names the print time: the only column that can hold nothing else."""
    samples = {at: table.sample(at) for at in range(len(table.header))}
    free = {at: cells for at, cells in samples.items() if cells and at not in known.values()}
    is_bare = not any(table.header) or (len(free) == 1 and not known)
    times = [at for at, cells in free.items() if 2 * sum(map(_is_time, cells)) >= len(cells)]
    if not is_bare or len(times) > 1:
        # Under a heading such as "Lead time" or "Size", 3d and 2m are no print times.
        spelled_out = re.compile(r"\d ?h|\d ?min|\d ?m ?\d" + ("|:" if is_bare else ""))
        times = [
            at
            for at in times
            if 2 * sum(bool(spelled_out.search(cell.casefold())) for cell in free[at])
            >= len(free[at])
            and not re.search("time|lead|ship", table.names[at])
        ]
    if len(times) != 1:
        return {}
    texts = [at for at, cells in free.items() if not any(map(_is_time, cells))]
    return {"time": times[0]} | ({"name": texts[0]} if texts and not any(table.header) else {})
