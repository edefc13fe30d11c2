"""Makes valid queues from ones that were laid out for other prints, printers or rules."""

import numpy as np

from scheduler.search.shop.problem import NONE, Ints, Queues, ShopProblem, in_sequence


def without_forbidden(problem: ShopProblem, printer: Ints) -> Ints:
    """`NONE` for each print that may not run where it is."""
    return np.where(problem.allowed[problem.prints["kind"], printer], printer, NONE)


def completed(problem: ShopProblem, queues: Queues) -> Queues:
    """Put each print without a printer, longest first, last in the queue where it ends soonest."""
    printer, setup_start = queues.printer.copy(), queues.setup_start.copy()
    work, classes = problem.duration + problem.changeover, problem.printers["printer_class"]
    placed = printer != NONE
    load = problem.printers["free"].copy()
    np.add.at(load, printer[placed], work[placed, classes[printer[placed]]])
    last = np.full(len(load), -len(printer) - 1)
    np.maximum.at(last, printer[placed], setup_start[placed])
    choices = [np.flatnonzero(row) for row in problem.allowed]
    kinds, unplaced = problem.prints["kind"], np.flatnonzero(~placed)
    for job in unplaced[np.argsort(-problem.prints["shortest"][unplaced], kind="stable")]:
        options = choices[kinds[job]]
        ends = load[options] + (work[job, classes[options]] if work.shape[1] > 1 else work[job, 0])
        chosen = options[ends.argmin()]
        load[chosen] += work[job, classes[chosen]]
        last[chosen] += 1
        printer[job], setup_start[job] = chosen, last[chosen]
    return Queues(printer, setup_start)


def from_assignment(problem: ShopProblem, assignment: Ints) -> Queues:
    """Queues for printers that were chosen by load alone: by release, due date, then length."""
    printer = completed(problem, in_sequence(without_forbidden(problem, assignment))).printer
    prints = problem.prints
    return in_sequence(printer, prints["release"], prints["due"], prints["shortest"])
