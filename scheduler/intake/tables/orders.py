"""A table's rows in, orders and problems out."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from scheduler.intake.catalogue import Catalogue, plate_of
from scheduler.intake.cells.dates import DateOrderNeeded
from scheduler.intake.cells.durations import UnitNeeded
from scheduler.intake.cells.values import parse_text
from scheduler.intake.outcome import WHOLE_ROW, Choices, Outcome, Question, Unmatched
from scheduler.intake.reading import Problem
from scheduler.intake.tables.body import name_rows, table_body
from scheduler.intake.tables.delimited import join_line
from scheduler.intake.tables.parsers import Parser, column_parsers, number_marks
from scheduler.intake.tables.table import FIELD_LABELS, Table, recognise_columns, rival_time
from scheduler.intake.tables.web_shops import finished_rows, name_with_variation
from scheduler.model import InputError, Order, Product

_NAME_THE_COLUMN = 'Head the column of print times "Print time", "minutes" or "hours".'
_QUESTIONS = {
    "unit": "The print times are bare numbers, which could be seconds, minutes or hours. "
    'Pass --unit s, --unit min or --unit h, or put the unit in the header, like "Print time (h)".',
    "dates": "These dates could be day first or month first. "
    "Pass --dates dmy or --dates mdy, or write them like 2027-03-15.",
}
_EXAMPLES = 4


class _Print(NamedTuple):
    name: str
    seconds: int
    material: str = ""
    grams: float | None = None


def read_table(file: str, table: Table, choices: Choices, catalogue: Catalogue) -> Outcome:
    return _TableReader(file, table, choices, catalogue).read()


class _TableReader:
    def __init__(self, file: str, table: Table, choices: Choices, catalogue: Catalogue) -> None:
        self.file, self.table, self.choices, self.catalogue = file, table, choices, catalogue
        self.columns = recognise_columns(table) if choices.columns is None else choices.columns
        self.body = table_body(table, self.columns, choices)
        self.has_times = "time" in self.columns or "total_time" in self.columns
        self.outcome = Outcome(needs_catalogue=not self.has_times)
        self.bad_cells: dict[int, set[str]] = defaultdict(set)
        self.found: dict[tuple[str, str, str], tuple[Product, ...]] = {}

    def read(self) -> Outcome:
        outcome = self.outcome
        if obstacle := self._obstacle():
            return Outcome(problems=[Problem(self.file, obstacle)], is_stuck=True)
        parsers = column_parsers(self.table, self.columns, self.body, self.choices)
        parsed = [self._parse_column(name, parse) for name, parse in parsers.items()]
        for at, values in enumerate(zip(*parsed, strict=True)):
            self._add_orders(at, dict(zip(parsers, values, strict=True)))
        for number, message in self.body.flaws.items():
            line = join_line(self.table.rows[number], self.table.grid.delimiter)
            line = self.choices.mends.get((number, WHOLE_ROW), line)
            shown = "" if self.table.personal_columns else line
            outcome.problems.append(Problem(self.file, message, number, "", shown, WHOLE_ROW))
        outcome.problems.sort(key=lambda fault: (fault.row, self.columns.get(fault.field, 0)))
        outcome.finished_rows = finished_rows(self.table)
        outcome.notes = [*self._notes(), *self.body.notes]
        return outcome

    def _obstacle(self) -> str | None:
        """Why no row can be read."""
        if not (self.body.numbers or self.body.flaws or self.choices.left_out):
            return "It has no orders below its header. Add a row for each order."
        if not (self.has_times or "name" in self.columns or "sku" in self.columns):
            return f"No column of print times was found. {_NAME_THE_COLUMN}"
        rival = rival_time(self.table, self.columns) if self.choices.columns is None else None
        if rival is not None:
            return (
                f'Both "{self._title("time")}" and "{self.table.title(rival)}" could be the '
                "print time. Rename or remove the column that is not."
            )
        return None

    def _title(self, name: str) -> str:
        return self.table.title(self.columns[name]) if name in self.columns else FIELD_LABELS[name]

    def _complain(self, at: int, name: str, message: str, **instead: Any) -> None:
        value = self.body.cells[name][at] if name in self.body.cells else ""
        problem = Problem(self.file, message, self.body.numbers[at], self._title(name), value, name)
        self.outcome.problems.append(replace(problem, **instead) if instead else problem)

    def _parse_column(self, name: str, parse: Parser) -> list[Any]:
        """Each distinct text is parsed once. A bad cell gives None, and is put in `bad_cells`."""
        cells = self.body.cells[name]
        values: dict[str, Any] = dict.fromkeys(cells)
        errors: dict[str, InputError] = {}
        for text in values:
            try:
                parse_text(text)
                values[text] = parse(text)
            except InputError as error:
                errors[text] = error.with_traceback(None)
        open_ones = []
        for at, text in enumerate(cells) if errors else ():
            if text in errors:
                self.bad_cells[at].add(name)
                if isinstance(errors[text], UnitNeeded | DateOrderNeeded):
                    open_ones.append(at)
                else:
                    self._complain(at, name, str(errors[text]))
        if open_ones:
            self._ask(name, open_ones, isinstance(errors[cells[open_ones[0]]], UnitNeeded))
        return list(map(values.__getitem__, cells))

    def _ask(self, name: str, positions: list[int], is_about_unit: bool) -> None:
        examples = tuple(dict.fromkeys(self.body.cells[name][at] for at in positions))[:_EXAMPLES]
        marks = number_marks(self.table, self.body)
        question = Question(
            "unit" if is_about_unit else "dates", self._title(name), examples, marks
        )
        self.outcome.is_stuck = True
        if all(asked.topic != question.topic for asked in self.outcome.questions):
            self.outcome.questions.append(question)
            self._complain(positions[0], name, _QUESTIONS[question.topic], field="")

    def _add_orders(self, at: int, row: dict[str, Any]) -> None:
        bad = self.bad_cells.get(at, ())
        quantity = row.get("quantity") or 1
        seconds = (row.get("time") or row.get("spare_time") or 0) + (row.get("added_time") or 0)
        if not seconds and row.get("total_time"):
            seconds = max(1, round(row["total_time"] / quantity))
        item, sku = row.get("name") or "", row.get("sku") or ""
        name = name_with_variation(item, row["variation"]) if row.get("variation") else item
        if seconds:
            prints = [_Print(name, seconds)]
        elif any("time" in field for field in bad):
            return
        else:
            prints = list(self._from_catalogue(at, sku, name, item))
        if bad:
            return
        colour = row.get("colour") or ""
        for print_name, seconds, usual_material, usual_grams in prints:
            material = row.get("material") or usual_material
            if colour and colour[0] != "#" and colour.casefold() not in material.casefold():
                material = f"{material} {colour}"
            try:
                order = Order(
                    order=row.get("order") or item or sku or f"Order {at + 1}",
                    name=print_name,
                    seconds=seconds,
                    quantity=quantity,
                    material=material,
                    due=row.get("due"),
                    not_before=row.get("not_before"),
                    priority=row.get("priority") or "normal",
                    needs=row.get("needs") or (),
                    printer=row.get("printer") or "",
                    grams=row.get("grams") or usual_grams,
                    sku=sku,
                )
            except InputError as error:
                self._complain(at, "time", str(error))
            else:
                self.outcome.orders.append(order)

    def _from_catalogue(self, at: int, sku: str, name: str, item: str) -> Iterator[_Print]:
        """The prints that make the row's product: one, or one for each plate."""
        if (sku, name, item) not in self.found:
            self.found[sku, name, item] = self.catalogue.find(sku, (name, item))
        products = self.found[sku, name, item]
        self.outcome.products_used.update(products)
        for product in products:
            plate = plate_of(product) if name and len(products) > 1 else ""
            label = (name or product.name) + plate
            yield _Print(label, product.seconds, product.material, product.grams)
        if products:
            return
        if self.has_times or not (name or sku):
            field = "total_time" if "total_time" in self.columns else "time"
            self._complain(at, field, "The print time is missing. Enter it, like 2h 30m or 45 min.")
            return
        self.outcome.unmatched.append(Unmatched(name, sku))
        self._complain(
            at,
            "name" if name else "sku",
            "The file has no print time column, and this product is not in the catalogue. "
            'Add a column headed "Print time", or give its sliced file or a --catalogue too.',
            value=f"{name}, SKU {sku}" if name and sku else name or sku,
            field="",
        )

    def _notes(self) -> Iterator[str]:
        table, columns = self.table, self.columns
        if "total_time" in columns and "time" not in columns:
            title = self._title("total_time")
            yield f'"{title}" was taken to cover all copies, and divided by the quantity.'
        if "added_time" in columns and "time" in columns:
            yield f'The print time is "{self._title("time")}" plus "{self._title("added_time")}".'
        if "time" in columns and not table.is_headed_as_time(columns["time"]):
            yield f'The print times were taken from column "{self._title("time")}".'
        if table.is_history:
            yield "It is a record of past prints. Each row became an order, for any printer."
        elif not table.personal_columns:
            unread = [
                f'"{table.title(at)}"'
                for at in range(len(table.header))
                if at not in columns.values() and table.sample(at)
            ]
            if unread:
                yield f"Columns not read: {', '.join(unread)}."
        if above := table.rows_above:
            yield f"Left out {name_rows(above)}: above the table."
        if kept := [row for row in self.outcome.finished_rows if row not in self.choices.left_out]:
            yield f"The shop marks {name_rows(kept)} as shipped or cancelled. They were kept."
