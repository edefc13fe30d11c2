"""Dispatch rules: whenever a printer is free, it takes the best print that it can run."""

from typing import NamedTuple

import numpy as np

from scheduler.search.jit import inlined, lean_kernel
from scheduler.search.shop.problem import (
    NEVER,
    NONE,
    Ints,
    Problem,
    Queues,
    Records,
    Schedule,
    record,
)
from scheduler.search.shop.rules import (
    changes_material,
    hands_free,
    loaded_after,
    occupy_hands,
    replace_least,
    setup_length,
    staffed_from,
    window_at,
)
from scheduler.search.shop.timing import RETIRED, retime

# Every choice looks at every group, so very many materials are not told apart.
_MOST_GROUPS = 128
_GROUP = record("kind material begin end")
_ENTRY = record("job rank")


class Rule(NamedTuple):
    """The list's order ("list", "longest" or "due"), and what may jump it.

    `fit` prefers a print that ends before closing, and `same_material` the loaded material.
    """

    order: str
    fit: bool = False
    same_material: bool = False


FIRST_COME = Rule("list")
LONGEST_FIRST = Rule("longest")


class _Waiting(NamedTuple):
    """The prints by group, then by rank, under a tree of the shortest that is on offer.

    `shortest` is a binary heap-ordered tree whose second half are the entries' own durations,
    `NEVER` before an entry's release and once it is taken. `arrivals` lists entries by release.
    """

    groups: Records
    entries: Records
    shortest: Ints
    arrivals: Ints


def dispatch(problem: Problem, rule: Rule) -> Schedule:
    count = len(problem.prints)
    queues = Queues(np.empty(count, np.int64), np.empty(count, np.int64))
    turns, hands = np.arange(len(problem.printers)), np.zeros(problem.staff, np.int64)
    waiting = _waiting_list(problem, rule)
    _dispatch(problem, waiting, rule.fit, problem.printers.copy(), turns, hands, queues)
    return retime(problem, queues)


def _waiting_list(problem: Problem, rule: Rule) -> _Waiting:
    prints, count = problem.prints, len(problem.prints)
    keys = {
        "list": (np.arange(count),),
        "longest": (-prints["duration"],),
        "due": (-prints["duration"], -prints["weight"], prints["due"]),
    }
    rank = np.argsort(np.lexsort(keys[rule.order]))
    material = prints["material"]
    label = prints["kind"] * (material.max() + 2) + material
    if not rule.same_material or len(np.unique(label)) > _MOST_GROUPS:
        label, material = prints["kind"], np.full(count, NONE)

    jobs = np.lexsort((rank, label))
    entries = np.empty(count, _ENTRY)
    entries["job"], entries["rank"] = jobs, rank[jobs]
    begins = np.unique(label[jobs], return_index=True)[1]
    groups = np.empty(len(begins), _GROUP)
    groups["kind"], groups["material"] = prints["kind"][jobs[begins]], material[jobs[begins]]
    groups["begin"], groups["end"] = begins, np.append(begins[1:], count)
    shortest = np.full(2 << count.bit_length(), NEVER, np.int64)
    return _Waiting(groups, entries, shortest, np.argsort(prints["release"][jobs]))


@inlined
def _offer(shortest: Ints, entry: int, duration: int) -> None:
    node = len(shortest) // 2 + entry
    shortest[node] = duration
    while node > 1:
        node //= 2
        shortest[node] = min(shortest[2 * node], shortest[2 * node + 1])


@inlined
def _first_within(shortest: Ints, begin: int, longest: int) -> int:
    """The first entry from `begin` on that takes at most `longest`, or a place past them all."""
    leaves = len(shortest) // 2
    node = leaves + begin
    while shortest[node] > longest:
        while node & 1:
            node //= 2
        if node == 0:
            return leaves
        node += 1
    while node < leaves:
        node = 2 * node + (shortest[2 * node] > longest)
    return node - leaves


@inlined
def _choose(problem: Problem, waiting: _Waiting, printer: int, loaded: int, room: int) -> int:
    """The best entry for a printer; prints that end within `room` seconds come first."""
    chosen, least = NONE, NEVER
    for group in waiting.groups:
        if not problem.allowed[group.kind, printer]:
            continue
        longest = min(room - setup_length(problem, loaded, group.material), NEVER - 1)
        entry = _first_within(waiting.shortest, group.begin, longest)
        overruns = entry >= group.end
        if overruns:
            entry = _first_within(waiting.shortest, group.begin, NEVER - 1)
        if entry < group.end:
            tier = 2 * changes_material(loaded, group.material) + overruns
            place = tier * len(waiting.entries) + waiting.entries[entry].rank
            if place < least:
                chosen, least = entry, place
    return chosen


@lean_kernel
def _dispatch(
    problem: Problem,
    waiting: _Waiting,
    fit: bool,
    printers: Records,
    turns: Ints,
    hands: Ints,
    queues: Queues,
) -> None:
    """`turns` is a heap of second × printers + printer: when each printer is next looked at."""
    hours, count, arrived = problem.hours, len(printers), 0
    while turns[0] != RETIRED:
        turn, at = divmod(turns[0], count)
        printer = printers[at]
        now = max(turn, hands_free(hands, problem.changeover))
        opening = staffed_from(hours, max(now, printer.free), problem.changeover)
        if opening > now:
            replace_least(turns, opening * count + at)
            continue

        next_release = NEVER
        while arrived < len(waiting.arrivals):
            job = problem.prints[waiting.entries[waiting.arrivals[arrived]].job]
            if job.release > now:
                next_release = job.release
                break
            _offer(waiting.shortest, waiting.arrivals[arrived], job.duration)
            arrived += 1

        room = hours.windows[window_at(hours, now)].closes - now if fit else NEVER
        entry = _choose(problem, waiting, at, printer.loaded, room)
        if entry == NONE:
            replace_least(turns, RETIRED if next_release == NEVER else next_release * count + at)
            continue
        chosen = waiting.entries[entry].job
        job = problem.prints[chosen]
        length = setup_length(problem, printer.loaded, job.material)
        helped = max(now, hands_free(hands, length))
        start = staffed_from(hours, helped, length)
        if start == helped:
            occupy_hands(hands, start, length)
            _offer(waiting.shortest, entry, NEVER)
            queues.printer[chosen], queues.setup_start[chosen] = at, start
            printer.free = start + length + job.duration
            printer.loaded = loaded_after(printer.loaded, job.material)
        replace_least(turns, max(start, printer.free) * count + at)
