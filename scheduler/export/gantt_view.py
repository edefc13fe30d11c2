"""Cuts a large plan into parts that a browser can draw quickly and a person can read."""

from collections import defaultdict
from typing import NamedTuple

from scheduler.export.summary import moment_words
from scheduler.model import Plan, Print
from scheduler.model.words import natural_key

MOST_ROWS = 100
MOST_BARS = 1500


class View(NamedTuple):
    """Some printers, in natural order, and those of their prints that are drawn."""

    title: str
    printers: list[str]
    prints: list[Print]


def views(plan: Plan) -> list[View]:
    """Every print is in exactly one view: cut by printers, then by time if a queue is too long."""
    queues: defaultdict[str, list[Print]] = defaultdict(list)
    for item in plan.prints:
        queues[item.printer].append(item)
    names = [printer.name for printer in plan.shop.printers]
    if len(names) > MOST_ROWS and queues:
        names = list(queues)

    groups: list[tuple[list[str], list[Print]]] = [([], [])]
    for name in sorted(names, key=natural_key):
        printers, prints = groups[-1]
        too_many_bars = len(prints) + len(queues[name]) > MOST_BARS
        if len(printers) == MOST_ROWS or (prints and queues[name] and too_many_bars):
            groups.append(([], []))
        groups[-1][0].append(name)
        groups[-1][1].extend(queues[name])

    result = []
    for printers, prints in groups:
        title = printers[0] if len(printers) == 1 else f"{printers[0]} to {printers[-1]}"
        for first in range(0, max(len(prints), 1), MOST_BARS):
            part = prints[first : first + MOST_BARS]
            since = f", from {moment_words(plan, part[0].setup_start)}" if first else ""
            result.append(View(title + since, printers, part))
    return result
