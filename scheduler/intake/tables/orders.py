"""A table's rows in, orders and problems out."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from scheduler.intake.catalogue import Catalogue, plate_of
from scheduler.intake.cells.dates import DateOrderNeeded
from scheduler.intake.cells.durations import MISSING, TOO_LONG, UnitNeeded
from scheduler.intake.cells.values import parse_text
from scheduler.intake.outcome import WHOLE_ROW, Choices, Outcome, Question, Unmatched
from scheduler.intake.reading import Problem
from scheduler.intake.tables.body import name_rows, table_body
from scheduler.intake.tables.delimited import join_line
from scheduler.intake.tables.finished import finished_rows
from scheduler.intake.tables.parsers import TIME_FIELDS, Parser, column_parsers, number_marks
from scheduler.intake.tables.table import FIELD_LABELS, Table, recognise_columns, rival_time
from scheduler.intake.tables.unread import suspect_columns, unread_columns
from scheduler.intake.tables.web_shops import name_with_variation
from scheduler.model import InputError, Order
from scheduler.model.limits import MAX_PRINT_SECONDS

_NAME_THE_COLUMN = 'Head the column of print times "Print time", "minutes" or "hours".'
_QUESTIONS = {
    "unit": "The print times are bare numbers, which could be seconds, minutes or hours. "
    'Pass --unit s, --unit min or --unit h, or put the unit in the header, like "Print time (h)".',
    "dates": "These dates could be day first or month first. "
    "Pass --dates dmy or --dates mdy, or write them like 2027-03-15.",
}
_DOUBTFUL_TOTAL = (
    "This row is labelled as a total, but does not add up the rows above it. "
    "Remove it, or give it another name if it is an order."
)
_EXAMPLES = 4


_Print = tuple[str, int, str, float | None]
"""Name, seconds, material and grams."""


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
        self.found: dict[tuple[str, str, str], list[_Print]] = {}

    def read(self) -> Outcome:
        outcome = self.outcome
        if obstacle := self._obstacle():
            return Outcome(problems=[Problem(self.file, obstacle)], is_stuck=True)
        parsers = column_parsers(self.table, self.columns, self.body, self.choices)
        self._query_totals()
        self._add_orders({name: self._parse_column(name, parse) for name, parse in parsers.items()})
        for number, message in self.body.flaws.items():
            line = join_line(self.table.rows[number], self.table.grid.delimiter)
            line = self.choices.mends.get((number, WHOLE_ROW), line)
            shown = "" if self.table.personal_columns else line
            outcome.problems.append(Problem(self.file, message, number, "", shown, WHOLE_ROW))
        outcome.problems.sort(key=lambda fault: (fault.row, self.columns.get(fault.field, 0)))
        outcome.finished_rows = finished_rows(self.table)
        outcome.suspects = suspect_columns(self.table, self.columns)
        outcome.deserves_a_look = (
            bool(outcome.finished_rows or outcome.suspects) or self._is_inferred()
        )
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

    def _query_totals(self) -> None:
        if not self.body.doubtful_totals:
            return
        doubtful = set(self.body.doubtful_totals) - {number for number, _ in self.choices.mends}
        labels = [name for name in ("order", "name", "sku") if name in self.columns]
        for at, number in enumerate(self.body.numbers):
            if number in doubtful:
                name = next((name for name in labels if self.body.cells[name][at]), labels[0])
                self.bad_cells[at].add(name)
                self._complain(at, name, _DOUBTFUL_TOTAL)

    def _parse_column(self, name: str, parse: Parser) -> list[Any]:
        """Each distinct text is parsed once. A bad cell gives None, and is put in `bad_cells`."""
        cells = self.body.cells[name]
        values: dict[str, Any] = dict.fromkeys(cells)
        errors: dict[str, InputError] = {}
        for text in values:
            try:
                if parse is not parse_text:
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

    def _add_orders(self, parsed: dict[str, list[Any]]) -> None:
        def column(name: str, default: object = "") -> list[Any]:
            return parsed.get(name) or [default] * len(self.body.numbers)

        items, skus, quantities = column("name"), column("sku"), column("quantity", 1)
        labels, colours, materials = column("order"), column("colour"), column("material")
        dues, not_befores = column("due", None), column("not_before", None)
        priorities, needs = column("priority", "normal"), column("needs", ())
        printers, weights = column("printer"), column("grams", None)
        names = items
        if "variation" in parsed:
            names = [
                name_with_variation(item or "", chosen or "")
                for item, chosen in zip(items, parsed["variation"], strict=True)
            ]

        for at, own_time in enumerate(_seconds_each(column, quantities)):
            bad = self.bad_cells.get(at)
            prints: Sequence[_Print] = ((names[at], own_time, "", None),)
            if not own_time and not (bad and bad.intersection(TIME_FIELDS)):
                prints = self._from_catalogue(at, skus[at] or "", names[at] or "", items[at] or "")
            if bad:
                continue
            if own_time > MAX_PRINT_SECONDS:
                self._complain(at, "time", TOO_LONG)
                continue
            for name, seconds, usual_material, usual_grams in prints:
                material = materials[at] or usual_material
                self.outcome.orders.append(
                    Order(
                        order=labels[at] or items[at] or skus[at] or f"Order {at + 1}",
                        name=name,
                        seconds=seconds,
                        quantity=quantities[at],
                        material=_coloured(material, colours[at]) if colours[at] else material,
                        due=dues[at],
                        not_before=not_befores[at],
                        priority=priorities[at],
                        needs=needs[at],
                        printer=printers[at],
                        grams=weights[at] or usual_grams,
                        sku=skus[at],
                    )
                )

    def _from_catalogue(self, at: int, sku: str, name: str, item: str) -> list[_Print]:
        """The prints that make the row's product: one, one for each plate, or none known."""
        if (sku, name, item) not in self.found:
            products = self.catalogue.find(sku, (name, item))
            self.outcome.products_used.update(products)
            self.found[sku, name, item] = [
                (
                    name + plate_of(each) if name and len(products) > 1 else name or each.name,
                    each.seconds,
                    each.material,
                    each.grams,
                )
                for each in products
            ]
        if not self.found[sku, name, item]:
            self._report_no_time(at, sku, name)
        return self.found[sku, name, item]

    def _report_no_time(self, at: int, sku: str, name: str) -> None:
        if self.has_times or not (name or sku):
            self._complain(at, "total_time" if "total_time" in self.columns else "time", MISSING)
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

    def _is_inferred(self) -> bool:
        """Whether the print times rest on more than a heading, with other readings possible."""
        if "time" not in self.columns:
            return self.has_times
        is_headed = self.table.is_headed_as_time(self.columns["time"])
        has_others = bool(unread_columns(self.table, self.columns))
        return not is_headed and self.choices.columns is None and has_others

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
        elif not table.personal_columns and (unread := unread_columns(table, columns)):
            titles = ", ".join(f'"{table.title(at)}"' for at in unread)
            yield f"Columns not read: {titles}."
        for name, at in self.outcome.suspects.items():
            label = FIELD_LABELS[name]
            yield f'There is no "{label}" column. If "{table.title(at)}" is one, head it "{label}".'
        if above := table.rows_above:
            yield f"Left out {name_rows(above)}: above the table."
        if kept := [row for row in self.outcome.finished_rows if row not in self.choices.left_out]:
            yield f"It marks {name_rows(kept)} as shipped, done or cancelled. Kept all the same."


def _seconds_each(
    column: Callable[[str, None], list[Any]], quantities: list[int | None]
) -> list[int]:
    """The time for one copy in each row, or 0 where the row gives none."""
    times = zip(*(column(name, None) for name in TIME_FIELDS), quantities, strict=True)
    return [
        (time or spare or 0) + (added or 0)
        or (max(1, round(total / (copies or 1))) if total else 0)
        for time, total, added, spare, copies in times
    ]


def _coloured(material: str, colour: str) -> str:
    """A change of colour is a change of spool. Codes such as #FF8000 are often only defaults."""
    is_news = not colour.startswith("#") and colour.casefold() not in material.casefold()
    return f"{material} {colour}" if is_news else material
