"""Branch and bound for a handful of prints: the proof where no bound is tight.

Set-ups are chosen in time order, each as early as those before it allow. Any plan can be made no
worse in this way, so a finished enumeration has seen the least lateness and, with it, the
earliest finish.
"""

from typing import NamedTuple

import numpy as np

from scheduler.search.jit import inlined, kernel
from scheduler.search.shop.problem import (
    NONE,
    Ints,
    Queues,
    Records,
    Schedule,
    ShopProblem,
    int_fields,
)
from scheduler.search.shop.step import (
    hands_free,
    loaded_after,
    occupy_hands,
    ready_at,
    setup_length,
    staffed_from,
)
from scheduler.search.shop.timing import retime

MOST_PRINTS = 12
_MOST_TRIALS = 2_000_000
_LEVEL = int_fields("choice job printer start lateness finish was_free was_loaded")
_JOB = int_fields("placed twin best_printer best_start")
_MACHINE = int_fields("free loaded used twin")


class _Tree(NamedTuple):
    """Level d holds the d-th set-up, and `hands[d]` the staff after it. Level 0 is the root.

    Of interchangeable prints, or unused printers, one is tried only after its earlier `twin`.
    """

    levels: Records
    jobs: Records
    machines: Records
    hands: Ints


def enumerate_plans(problem: ShopProblem, known: Schedule) -> tuple[Schedule, bool]:
    """The best plan seen, `known` included, and whether the enumeration was finished."""
    count, printers = len(problem.prints), problem.printers
    jobs, machines = np.zeros(count, _JOB), np.zeros(len(printers), _MACHINE)
    jobs["twin"] = _twins(problem.prints.tolist())
    jobs["best_printer"], jobs["best_start"] = known.queues
    machines["free"], machines["loaded"] = printers["free"], printers["loaded"]
    columns = map(bytes, problem.allowed.T)
    machines["twin"] = _twins(list(zip(printers.tolist(), columns, strict=True)))
    levels = np.zeros(count + 1, _LEVEL)
    levels["job"] = NONE
    tree = _Tree(levels, jobs, machines, np.zeros((count + 1, problem.staff), np.int64))
    finished = _branch(problem, tree, known.goals.lateness, known.goals.finish)
    found = retime(problem, Queues(jobs["best_printer"].copy(), jobs["best_start"].copy()))
    return (found if found.goals[:2] < known.goals[:2] else known), finished


def _twins(items: list[object]) -> list[int]:
    last_seen: dict[object, int] = {}
    twins = []
    for at, item in enumerate(items):
        twins.append(last_seen.get(item, NONE))
        last_seen[item] = at
    return twins


@inlined
def _try(problem: ShopProblem, tree: _Tree, depth: int, index: int, printer: int) -> bool:
    """Time a print as the next set-up, unless the rules forbid it or another branch covers it."""
    job, machine, twin = problem.prints[index], tree.machines[printer], tree.jobs[index].twin
    if tree.jobs[index].placed or (twin != NONE and not tree.jobs[twin].placed):
        return False
    if not problem.allowed[job.kind, printer]:
        return False
    if machine.twin != NONE and not tree.machines[machine.twin].used:
        return False
    before, level = tree.levels[depth - 1], tree.levels[depth]
    length = setup_length(problem, machine.loaded, job.material)
    earliest = max(machine.free, job.release, hands_free(tree.hands[depth - 1], length))
    start = staffed_from(problem.hours, earliest, length)
    if start < before.start or (start == before.start and index < before.job):
        return False
    end = start + length + job.duration
    level.job, level.printer, level.start = index, printer, start
    level.lateness = before.lateness + job.weight * max(0, ready_at(problem.hours, end) - job.due)
    level.finish = max(before.finish, end)
    for person in range(problem.staff):
        tree.hands[depth, person] = tree.hands[depth - 1, person]
    occupy_hands(tree.hands[depth], start, length)
    level.was_free, level.was_loaded = machine.free, machine.loaded
    machine.free, machine.loaded = end, loaded_after(machine.loaded, job.material)
    machine.used += 1
    tree.jobs[index].placed = 1
    return True


@inlined
def _take_back(tree: _Tree, depth: int) -> None:
    level = tree.levels[depth]
    machine = tree.machines[level.printer]
    machine.free, machine.loaded = level.was_free, level.was_loaded
    machine.used -= 1
    tree.jobs[level.job].placed = 0


@inlined
def _outlook(problem: ShopProblem, tree: _Tree, depth: int) -> tuple[int, int]:
    """The least lateness and finish below a level: nothing more is set up before its start."""
    level = tree.levels[depth]
    lateness, finish = level.lateness, level.finish
    for index in range(len(tree.jobs)):
        if not tree.jobs[index].placed:
            job = problem.prints[index]
            end = max(level.start, job.release) + problem.changeover + job.duration
            lateness += job.weight * max(0, ready_at(problem.hours, end) - job.due)
            finish = max(finish, end)
    return lateness, finish


@kernel
def _branch(problem: ShopProblem, tree: _Tree, best_lateness: int, best_finish: int) -> bool:
    count, printers = len(tree.jobs), len(tree.machines)
    depth = int(np.int64(1))  # A plain 1 would have numba compile each helper twice.
    for _ in range(_MOST_TRIALS):
        level = tree.levels[depth]
        if level.choice == count * printers:
            depth -= 1
            if depth == 0:
                return True
            _take_back(tree, depth)
            continue
        level.choice += 1
        if not _try(problem, tree, depth, (level.choice - 1) % count, (level.choice - 1) // count):
            continue
        lateness, finish = _outlook(problem, tree, depth)
        promising = lateness < best_lateness or (lateness == best_lateness and finish < best_finish)
        if promising and depth < count:
            depth += 1
            tree.levels[depth].choice = 0
            continue
        if promising:
            best_lateness, best_finish = lateness, finish
            for above in range(1, count + 1):
                chosen = tree.levels[above]
                job = tree.jobs[chosen.job]
                job.best_printer, job.best_start = chosen.printer, chosen.start
        _take_back(tree, depth)
    return False
