"""Files that one person has uploaded and not yet taken in, with what they have decided so far."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from scheduler.intake.batch import (
    as_products,
    collector_paused,
    combine,
    each_once,
    over_the_limit,
    read_documents,
)
from scheduler.intake.documents import Document
from scheduler.intake.outcome import Choices, Unmatched
from scheduler.intake.reading import Problem
from scheduler.intake.tables.table import Columns, Table, recognise_columns
from scheduler.model import Order
from scheduler.model.fields import fold
from scheduler.store import Store
from scheduler.ui.orders.overlap import Overlap, matching_ids

_VERSIONS = count()


class Delivery:
    """`documents`, `choices` and `outcomes` run in step. Call `read` after changing a choice."""

    def __init__(self, store: Store, for_catalogue: bool) -> None:
        self.store, self.for_catalogue = store, for_catalogue
        self.documents: list[Document] = []
        self.choices: list[Choices] = []
        self.read()

    @collector_paused()
    def read(self) -> None:
        known = () if self.for_catalogue else self.store.catalogue.products()
        self.outcomes = read_documents(self.documents, self.choices, known)
        self.reading = combine(self.documents, self.outcomes)
        # Part of every widget's key, so that nothing typed for one reading is applied to another.
        self.version = next(_VERSIONS)

    def receive(self, documents: Sequence[Document]) -> None:
        """New files take the place of those waiting, unless these wait for their print times."""
        names = {document.name for document in documents}
        waits = bool(self.unmatched) and any(document.prints for document in documents)
        self._keep(at for at, old in enumerate(self.documents) if waits and old.name not in names)
        for document in each_once(documents):
            self.documents.append(document)
            self.choices.append(Choices())
            if document.tables:
                self.choose_sheet(len(self.documents) - 1, 0)
        self.read()

    def remove(self, index: int) -> None:
        self._keep(at for at in range(len(self.documents)) if at != index)

    def _keep(self, indexes: Iterable[int]) -> None:
        kept = list(indexes)
        self.documents = [self.documents[at] for at in kept]
        self.choices = [self.choices[at] for at in kept]

    def table(self, index: int) -> Table:
        return self.documents[index].tables[self.choices[index].sheet]

    def columns(self, index: int) -> Columns:
        chosen = self.choices[index].columns
        return recognise_columns(self.table(index)) if chosen is None else chosen

    def choose_sheet(self, index: int, sheet: int) -> None:
        self.choices[index] = Choices(sheet=sheet)
        self.choices[index].columns = self.remembered(index).get("columns")

    def choose_column(self, index: int, field: str, column: int | None) -> None:
        """A column feeds one field, and mends made for the old column no longer apply."""
        others = {name: at for name, at in self.columns(index).items() if name != field}
        columns = {name: at for name, at in others.items() if at != column}
        choices = self.choices[index]
        mends = {cell: text for cell, text in choices.mends.items() if cell[1] in columns}
        if column is not None:
            columns[field] = column
        self.choices[index] = replace(choices, columns=columns, mends=mends)

    def remembered(self, index: int) -> dict[str, Any]:
        """The columns and answers with which a table of the same header was last taken in."""
        header = _header_key(self.table(index))
        return (self.store.catalogue.mapping(header) if header else None) or {}

    @property
    def unmatched(self) -> list[Unmatched]:
        """One for each catalogue entry that is missing, however many lines name it."""
        items = (item for outcome in self.outcomes for item in outcome.unmatched)
        return list({(fold(item.sku) or fold(item.name)): item for item in items}.values())

    @property
    def excess(self) -> Problem | None:
        return None if self.for_catalogue else over_the_limit(self.documents, self.outcomes)

    @property
    def is_stuck(self) -> bool:
        """Whether leaving out the rows with problems would still not let it be taken in."""
        is_open = any(outcome.is_stuck for outcome in self.outcomes)
        return is_open or not self.reading.orders or self.excess is not None

    @property
    def skipped(self) -> int:
        """The rows, and files in a zip, that have problems."""
        return len({(problem.file, problem.row) for problem in self.reading.problems})

    @property
    def needs_no_decision(self) -> bool:
        is_doubtful = any(outcome.deserves_a_look for outcome in self.outcomes)
        return not (self.is_stuck or self.reading.problems or is_doubtful)

    @property
    def has_personal_details(self) -> bool:
        return any(table.personal_columns for each in self.documents for table in each.tables)

    def repeated_files(self) -> list[str]:
        """The files whose orders are in the book already."""
        return [each.name for each in self._sources() if self.store.orders.has_file(each.digest)]

    def overlap(self) -> Overlap:
        is_apart = self.for_catalogue or self.store.shop.in_sample()
        tables = (at for at, document in enumerate(self.documents) if document.tables)
        given = {name for at in tables for name in self.columns(at)}
        return Overlap(() if is_apart else self.store.orders.all(), self.reading.orders, given)

    def take_in(
        self,
        orders: Sequence[Order] | None = None,
        *,
        replacing: bool = False,
        seen: str | None = None,
        keep_progress: bool = False,
    ) -> None:
        """Saves `orders`, or all that were read, and what the files taught."""
        orders, catalogue = self.reading.orders if orders is None else orders, self.store.catalogue
        if self.for_catalogue:
            catalogue.learn(as_products(orders))
        else:
            book = self.store.orders
            old = {line.id: line for line in book.all() if replacing}
            ids = matching_ids(list(old.values()) if keep_progress else [], orders)
            pairs = list(zip(ids, orders, strict=True))
            book.edit(
                changed=[(old.pop(at), line) for at, line in pairs if at],
                added=[line for at, line in pairs if not at],
                removed=list(old.values()),
                digests={document.digest for document in self._sources()},
                kind="replace" if replacing else "add",
                seen=seen,
            )
        if sliced := [made for document in self.documents for made in document.prints]:
            catalogue.learn(sliced)
        for index, choices in enumerate(self.choices):
            lessons = {"columns": choices.columns, "unit": choices.unit, "dates": choices.dates}
            if any(lessons.values()) and (header := _header_key(self.table(index))):
                catalogue.remember_mapping(header, lessons)

    def _sources(self) -> list[Document]:
        pairs = zip(self.documents, self.outcomes, strict=True)
        return [document for document, outcome in pairs if outcome.orders]


def _header_key(table: Table) -> str | None:
    return (
        json.dumps([heading.casefold() for heading in table.header]) if any(table.header) else None
    )
