"""Reads several documents as one delivery of orders."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from scheduler.intake.catalogue import Catalogue, plate_of
from scheduler.intake.documents import Document
from scheduler.intake.outcome import Choices, Outcome
from scheduler.intake.reading import Problem, Reading
from scheduler.intake.tables.orders import read_table
from scheduler.intake.tables.table import recognise_columns
from scheduler.model import Order, Product
from scheduler.model.limits import MAX_PRINTS


@contextmanager
def collector_paused() -> Iterator[None]:
    """A large table makes a million objects and no cycles, and looking for some is slow."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def each_once(loaded: Iterable[Document]) -> list[Document]:
    """Drops a file given twice. A copy under another name may be meant, so it is only noted."""
    documents: list[Document] = []
    first_with: dict[str, int] = {}
    for document in loaded:
        at = first_with.setdefault(document.digest, len(documents))
        if at == len(documents) or document.error:
            documents.append(document)
        elif documents[at].name == document.name:
            documents[at] = documents[at].noting("It was given twice, and read once.")
        else:
            note = f"It has the same content as {documents[at].name}. Both were read."
            documents.append(document.noting(note))
    return documents


def read_documents(
    documents: Sequence[Document], choices: Sequence[Choices], catalogue: Iterable[Product] = ()
) -> list[Outcome]:
    """An outcome for each document.

    A sliced file is an order of its own, unless it is there to give a table its print times.
    """
    known = Catalogue([*catalogue, *(made for document in documents for made in document.prints)])
    outcomes = [_read(*pair, known) for pair in zip(documents, choices, strict=True)]
    used = {product for outcome in outcomes for product in outcome.products_used}
    is_for_catalogue = any(outcome.needs_catalogue for outcome in outcomes)
    for document, outcome in zip(documents, outcomes, strict=True):
        if used.intersection(document.prints):
            outcome.notes.append("Its print time was used for the orders that name it.")
        elif document.prints and is_for_catalogue:
            outcome.notes.append("No order names it, so it gave only a catalogue entry.")
        else:
            outcome.orders += map(_as_order, document.prints)
    return outcomes


def combine(documents: Sequence[Document], outcomes: Sequence[Outcome]) -> Reading:
    notes = tuple(
        f"{document.name}: {note}"
        for document, outcome in zip(documents, outcomes, strict=True)
        for note in (*document.notes, *outcome.notes)
    )
    orders = tuple(order for outcome in outcomes for order in outcome.orders)
    return Reading(orders, tuple(fault for each in outcomes for fault in each.problems), notes)


def over_the_limit(documents: Sequence[Document], outcomes: Sequence[Outcome]) -> Problem | None:
    prints = 0
    for document, outcome in zip(documents, outcomes, strict=True):
        prints += sum(order.quantity for order in outcome.orders)
        if prints > MAX_PRINTS:
            return Problem(
                document.name,
                f"With this file the orders come to {prints:,} prints, and the limit is "
                f"{MAX_PRINTS:,}. Check the quantities, or plan fewer orders at a time.",
            )
    return None


def as_products(orders: Iterable[Order]) -> tuple[Product, ...]:
    """The rows of a catalogue table, which are read as orders are."""
    products = (
        Product(
            name=order.name or ("" if order.order == order.sku else order.order),
            seconds=order.seconds,
            sku=order.sku,
            material=order.material,
            grams=order.grams,
        )
        for order in orders
    )
    return tuple({product.key: product for product in products}.values())


def _read(document: Document, choices: Choices, catalogue: Catalogue) -> Outcome:
    if document.error:
        # One bad file in a zip is like one bad row in a table.
        problem = Problem(document.name, document.error)
        return Outcome(problems=[problem], is_stuck=not document.is_in_archive)
    if not document.tables:
        return Outcome()
    table = document.tables[choices.sheet]
    outcome = read_table(document.name, table, choices, catalogue)
    if others := [f'"{other.grid.sheet}"' for other in document.tables if other is not table]:
        outcome.notes.insert(
            0, f'Read the sheet "{table.grid.sheet}", and not {", ".join(others)}.'
        )
    outcome.deserves_a_look |= any(
        "time" in recognise_columns(other) for other in document.tables if other is not table
    )
    return outcome


def _as_order(product: Product) -> Order:
    number = product.name.removesuffix(plate_of(product)) or product.name
    return replace(product.as_order(), order=number)
