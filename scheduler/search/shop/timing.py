"""Times given queues exactly, under every rule. All plans of the shop search pass through here."""

import numpy as np

from scheduler.search.jit import kernel
from scheduler.search.shop.problem import (
    NONE,
    Goals,
    Ints,
    Queues,
    Records,
    Schedule,
    ShopProblem,
    int_fields,
)
from scheduler.search.shop.step import (
    changes_material,
    hands_free,
    loaded_after,
    occupy_hands,
    ready_at,
    replace_least,
    setup_length,
    staffed_from,
)

RETIRED = 2**62
_TASK = int_fields("following planned setup_start end ready changes")


def retime(problem: ShopProblem, queues: Queues) -> Schedule:
    """Set up every print as early as its place in its queue and the rules allow.

    Staff take set-ups in the planned order, but pass over a printer that is not free by its
    planned time. So a valid plan comes back no later, and one overrun holds up no other printer.
    """
    sequence = np.lexsort((queues.setup_start, queues.printer))
    printer = queues.printer[sequence]
    is_first = np.append(True, printer[1:] != printer[:-1])
    first = np.full(len(problem.printers), NONE, np.int64)
    first[printer[is_first]] = sequence[is_first]
    tasks = np.zeros(len(sequence), _TASK)
    tasks["planned"] = queues.setup_start
    tasks["following"][sequence] = np.append(np.where(is_first, NONE, sequence)[1:], NONE)
    turns, hands = np.arange(len(first)), np.zeros(problem.staff, np.int64)
    _simulate(problem, tasks, problem.printers.copy(), first, turns, hands)

    end, ready = tasks["end"].copy(), tasks["ready"].copy()
    lateness = np.maximum(ready - problem.prints["due"], 0) @ problem.prints["weight"]
    goals = Goals(int(lateness), int(end.max()), int(tasks["changes"].sum()), 0, int(ready.sum()))
    return Schedule(queues.printer, tasks["setup_start"].copy(), end, ready, goals)


@kernel
def _simulate(
    problem: ShopProblem,
    tasks: Records,
    printers: Records,
    upcoming: Ints,
    turns: Ints,
    hands: Ints,
) -> None:
    """`turns` is a heap of second × printers + printer: when each printer is next looked at."""
    count = len(printers)
    while turns[0] != RETIRED:
        now, at = divmod(turns[0], count)
        if upcoming[at] == NONE:
            replace_least(turns, RETIRED)
            continue
        printer, job, task = printers[at], problem.prints[upcoming[at]], tasks[upcoming[at]]
        length = setup_length(problem, printer.loaded, job.material)
        helped = hands_free(hands, length)
        start = staffed_from(problem.hours, max(printer.free, job.release, helped), length)
        if max(start, task.planned) > max(now, helped):
            replace_least(turns, max(start, task.planned) * count + at)
            continue
        occupy_hands(hands, start, length)
        task.setup_start = start
        task.end = printer.free = start + length + job.duration
        task.ready = ready_at(problem.hours, task.end)
        task.changes = changes_material(printer.loaded, job.material)
        printer.loaded = loaded_after(printer.loaded, job.material)
        upcoming[at] = task.following
