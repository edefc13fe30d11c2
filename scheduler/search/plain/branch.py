"""Branch and bound for small instances: fill one printer at a time, each around the longest job
that is left. A set of jobs is one word, with a bit for each.
"""

from typing import NamedTuple

import numpy as np

from scheduler.search.jit import inlined, kernel
from scheduler.search.plain.mutable_fields import mutable_fields
from scheduler.search.plain.problem import Ints, PlainProblem, Verdict, zeros

MOST_JOBS = 62
_NODES_PER_OPENING = 8
_REMEMBERED = 50_021  # a prime far from any power of two
# Each power of two in a word leaves a different remainder by 67.
_BIT_OF_REMAINDER = np.zeros(67, np.int64)
_BIT_OF_REMAINDER[[pow(2, bit, 67) for bit in range(MOST_JOBS)]] = range(MOST_JOBS)


class Cursor:
    capacity: int
    depth: int


class Tree(NamedTuple):
    """The path to the present node. Entry d describes the plan once d + 1 jobs are placed."""

    sizes: Ints
    job: Ints  # the job placed last
    printer: Ints  # the printer being filled
    waiting: Ints  # set of jobs not placed
    untried: Ints  # set of jobs that may still join this printer
    untried_work: Ints
    room: Ints  # left on this printer
    most_room: Ints  # that this printer may be closed with
    passed: Ints  # size of the last job passed over for this printer
    dead_sets: Ints  # hash table of sets of jobs that do not fit...
    dead_printers: Ints  # ...on this many printers
    work: Ints  # scratch for running totals


class Brancher:
    """Decides whether the jobs fit a capacity. Capacities may only fall, so dead ends stay dead.

    They must be under LPT's makespan, which keeps printers × capacity within 64 bits.
    """

    def __init__(self, problem: PlainProblem) -> None:
        self._problem = problem
        jobs = len(problem.sizes)
        self._tree = Tree(
            sizes=problem.sizes,
            job=zeros(jobs),
            printer=zeros(jobs),
            waiting=zeros(jobs),
            untried=zeros(jobs),
            untried_work=zeros(jobs),
            room=zeros(jobs),
            most_room=zeros(jobs),
            passed=zeros(jobs),
            dead_sets=zeros(_REMEMBERED),
            dead_printers=zeros(_REMEMBERED),
            work=zeros(jobs + 1),
        )
        self._cursor = mutable_fields(Cursor, capacity=-1)

    def search(self, capacity: int, nodes: int) -> Verdict:
        """Visit up to `nodes` more nodes. A new capacity starts again from the root."""
        return Verdict(_explore(self._tree, self._cursor, self._problem.printers, capacity, nodes))

    def plan(self) -> Ints:
        """The assignment behind the verdict FITS."""
        assignment = zeros(len(self._problem.sizes))
        assignment[self._tree.job] = self._tree.printer
        return assignment


@inlined
def _longest(jobs: int) -> int:
    return int(_BIT_OF_REMAINDER[np.uint64(jobs & -jobs) % np.uint64(67)])


@inlined
def _place(tree: Tree, depth: int, job: int, waiting: int, room: int) -> None:
    tree.job[depth] = job
    tree.waiting[depth] = waiting & ~(1 << job)
    tree.room[depth] = room - tree.sizes[job]
    tree.passed[depth] = 0


@inlined
def _tally(tree: Tree, jobs: int) -> int:
    """Put the running totals of a set of jobs in `work`, and count them."""
    count = 0
    while jobs:
        tree.work[count + 1] = tree.work[count] + tree.sizes[_longest(jobs)]
        count += 1
        jobs &= jobs - 1
    return count


@inlined
def _too_crowded(tree: Tree, count: int, printers: int, capacity: int) -> bool:
    """The counting bound of `bounds.py`, on the jobs just tallied."""
    crowded, each = 0, 1
    for longest in range(1, count + 1):
        crowded += 1
        if crowded > printers:
            crowded, each = 1, each + 1
        if tree.work[longest] - tree.work[longest - crowded * each] > crowded * capacity:
            return True
    return False


@inlined
def _open_printer(tree: Tree, depth: int, printer: int, printers: int, capacity: int) -> bool:
    """Start a printer with the longest waiting job, unless that is a dead end."""
    waiting = tree.waiting[depth - 1] if depth else (1 << len(tree.sizes)) - 1
    left = printers - printer
    slot = waiting % _REMEMBERED
    if left == 0 or (tree.dead_sets[slot] == waiting and tree.dead_printers[slot] >= left):
        return False
    count = _tally(tree, waiting)
    slack = left * capacity - tree.work[count]
    if slack < 0 or _too_crowded(tree, count, left, capacity):
        return False
    _place(tree, depth, _longest(waiting), waiting, capacity)
    tree.printer[depth] = printer
    tree.untried[depth] = tree.waiting[depth]
    tree.untried_work[depth] = tree.work[count] - tree.work[1]
    tree.most_room[depth] = slack
    return True


@inlined
def _bury(tree: Tree, waiting: int, left: int) -> None:
    slot = waiting % _REMEMBERED
    tree.dead_sets[slot] = waiting
    tree.dead_printers[slot] = left


@inlined
def _add_next_job(tree: Tree, depth: int) -> bool:
    """Put the next job worth trying on the printer being filled, as the node below `depth`."""
    room, untried, work = tree.room[depth], tree.untried[depth], tree.untried_work[depth]
    passed = tree.passed[depth]
    while untried and room - work <= tree.most_room[depth]:
        job = _longest(untried)
        size = tree.sizes[job]
        untried &= untried - 1
        work -= size
        if size > room or size == passed:
            continue
        below = depth + 1
        _place(tree, below, job, tree.waiting[depth], room)
        tree.printer[below] = tree.printer[depth]
        tree.untried[below] = tree.untried[depth] = untried
        tree.untried_work[below] = tree.untried_work[depth] = work
        # A printer that could trade this job for a longer one, or take it as well as the
        # others, is no better than a printer already tried.
        most_room = tree.most_room[depth]
        tree.most_room[below] = min(most_room, passed - size - 1) if passed else most_room
        tree.most_room[depth] = min(most_room, size - 1)
        tree.passed[depth] = size
        return True
    return False


@kernel
def _explore(tree: Tree, cursor: Cursor, printers: int, capacity: int, nodes: int) -> int:
    jobs = len(tree.sizes)
    depth = cursor.depth
    if capacity != cursor.capacity:
        cursor.capacity = capacity
        depth = 0 if _open_printer(tree, 0, 0, printers, capacity) else -1
    while nodes > 0 and 0 <= depth < jobs - 1:
        nodes -= 1
        printer = tree.printer[depth]
        if _add_next_job(tree, depth):
            depth += 1
        elif tree.room[depth] <= tree.most_room[depth]:
            # Close this printer, and mark the node so that coming back to it backtracks.
            tree.most_room[depth], tree.untried[depth] = -1, 0
            nodes -= _NODES_PER_OPENING
            depth += _open_printer(tree, depth + 1, printer + 1, printers, capacity)
        else:
            depth -= 1
            if depth >= 0 and tree.printer[depth] != printer:
                _bury(tree, tree.waiting[depth], printers - printer)
    cursor.depth = depth
    if depth < 0:
        return Verdict.REFUTED.value
    return Verdict.FITS.value if depth == jobs - 1 else Verdict.UNDECIDED.value
