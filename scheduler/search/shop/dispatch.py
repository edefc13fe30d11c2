"""Dispatch rules: whenever a printer is free, it takes the best print that it can run."""

from typing import NamedTuple

import numpy as np

from scheduler.search.jit import inlined, kernel
from scheduler.search.shop.problem import (
    NEVER,
    NIGHT,
    NONE,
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
    setup_length,
    staffed_from,
    window_at,
)
from scheduler.search.shop.timing import RETIRED, retime

# Every choice looks at every group, so very many materials are not told apart.
_MOST_GROUPS = 256
_GROUP = int_fields("kind material overnight begin end")
_NIGHT = int_fields("dusk dawn")
_ENTRY = int_fields("job rank")


class Rule(NamedTuple):
    """The list's order ("list", "longest" or "due"), and what may jump it.

    With `by_day`, prints of at most that many seconds fill the day, and longer ones are kept for
    the nights. `same_material` prefers the loaded material.
    """

    order: str
    by_day: int = 0
    same_material: bool = False


FIRST_COME = Rule("list")
LONGEST_FIRST = Rule("longest")


class _Waiting(NamedTuple):
    """The prints by group, then by rank, and two trees that each node's least leaf tops.

    The leaves of `shortest` are the entries' durations, `NEVER` before an entry's release and
    once it is taken. Those of `soonest` are when each printer next looks for work. `arrivals`
    lists the entries by release, and `nights` has the night that follows each window.
    """

    groups: Records
    entries: Records
    shortest: Ints
    soonest: Ints
    arrivals: Ints
    nights: Records


def dispatch(problem: ShopProblem, rule: Rule) -> Schedule:
    count = len(problem.prints)
    queues = Queues(np.empty(count, np.int64), np.empty(count, np.int64))
    hands = np.zeros(problem.staff, np.int64)
    waiting = _waiting_list(problem, rule)
    _dispatch(
        problem,
        waiting,
        rule.by_day > 0,
        rule.same_material,
        problem.printers.copy(),
        hands,
        queues,
    )
    return retime(problem, queues)


def _waiting_list(problem: ShopProblem, rule: Rule) -> _Waiting:
    prints, count = problem.prints, len(problem.prints)
    keys = {
        "list": (np.arange(count),),
        "longest": (-prints["duration"],),
        "due": (-prints["duration"], -prints["weight"], prints["due"]),
    }
    rank = np.argsort(np.lexsort(keys[rule.order]))
    material = prints["material"]
    overnight = prints["duration"] > (rule.by_day or NEVER)
    coarse = 2 * prints["kind"] + overnight
    label = coarse * (material.max() + 2) + material
    if len(np.unique(label)) > _MOST_GROUPS:
        label, material = coarse, np.full(count, NONE)

    jobs = np.lexsort((rank, label))
    entries = np.empty(count, _ENTRY)
    entries["job"], entries["rank"] = jobs, rank[jobs]
    begins = np.unique(label[jobs], return_index=True)[1]
    groups = np.empty(len(begins), _GROUP)
    groups["kind"], groups["material"] = prints["kind"][jobs[begins]], material[jobs[begins]]
    groups["overnight"] = overnight[jobs[begins]]
    groups["begin"], groups["end"] = begins, np.append(begins[1:], count)
    shortest = np.full(2 << count.bit_length(), NEVER, np.int64)
    soonest = np.full(2 << len(problem.printers).bit_length(), RETIRED, np.int64)
    arrivals = np.argsort(prints["release"][jobs])
    return _Waiting(groups, entries, shortest, soonest, arrivals, _nights(problem.hours.windows))


def _nights(windows: Records) -> Records:
    dawns = np.append(windows["opens"][1:], windows["closes"][-1] + NIGHT)
    last_of_day = np.flatnonzero(dawns - windows["closes"] >= NIGHT)
    following = last_of_day[np.searchsorted(last_of_day, np.arange(len(windows)))]
    nights = np.empty(len(windows), _NIGHT)
    nights["dusk"], nights["dawn"] = windows["closes"][following], dawns[following]
    return nights


@inlined
def _set_leaf(tree: Ints, leaf: int, value: int) -> None:
    node = len(tree) // 2 + leaf
    tree[node] = value
    while node > 1:
        node //= 2
        tree[node] = min(tree[2 * node], tree[2 * node + 1])


@inlined
def _first_within(tree: Ints, begin: int, most: int) -> int:
    """The first leaf from `begin` on that is at most `most`, or a place past them all."""
    leaves = len(tree) // 2
    node = leaves + begin
    while tree[node] > most:
        while node & 1:
            node //= 2
        if node == 0:
            return leaves
        node += 1
    while node < leaves:
        node = 2 * node + (tree[2 * node] > most)
    return node - leaves


@inlined
def _choose(
    problem: ShopProblem, waiting: _Waiting, at: int, loaded: int, now: int, fit: bool, same: bool
) -> tuple[int, bool]:
    """The best entry for a printer, or `NONE`.

    Also whether it had to pass over a print whose set-up would not end in time.
    """
    window = window_at(problem.hours, now)
    closing, night = problem.hours.windows[window].closes, waiting.nights[window]
    chosen, least, passed_over = NONE, NEVER, False
    for group in waiting.groups:
        if not problem.allowed[group.kind, at]:
            continue
        entry = _first_within(waiting.shortest, group.begin, NEVER - 1)
        start = now + setup_length(problem, loaded, group.material)
        if entry >= group.end or start > closing:
            passed_over |= entry < group.end
            continue
        tier = 4 * (same and changes_material(loaded, group.material))
        if fit:
            # Best is a short print that leaves time to set up another, then a long one that ends
            # by morning, then any long one.
            until = night.dawn if group.overnight else night.dusk - problem.changeover
            fitting = _first_within(waiting.shortest, entry, min(until - start, NEVER - 1))
            if fitting < group.end:
                entry, tier = fitting, tier + group.overnight
            else:
                tier += 3 - group.overnight
        place = tier * len(waiting.entries) + waiting.entries[entry].rank
        if place < least:
            chosen, least = entry, place
    return chosen, passed_over


@kernel
def _dispatch(
    problem: ShopProblem,
    waiting: _Waiting,
    fit: bool,
    same_material: bool,
    printers: Records,
    hands: Ints,
    queues: Queues,
) -> None:
    """Staff go to the first printer in the shop's list that is waiting."""
    hours, soonest = problem.hours, waiting.soonest
    for at in range(len(printers)):
        _set_leaf(soonest, at, printers[at].free)
    now = arrived = 0
    while soonest[1] != RETIRED:
        now = max(now, soonest[1], hands_free(hands, problem.changeover))
        now = staffed_from(hours, now, problem.changeover)
        next_release = RETIRED
        while arrived < len(waiting.arrivals):
            job = problem.prints[waiting.entries[waiting.arrivals[arrived]].job]
            if job.release > now:
                next_release = job.release
                break
            _set_leaf(waiting.shortest, waiting.arrivals[arrived], job.duration)
            arrived += 1

        at = _first_within(soonest, 0, now)
        printer, closing = printers[at], hours.windows[window_at(hours, now)].closes
        entry, passed_over = _choose(problem, waiting, at, printer.loaded, now, fit, same_material)
        if entry == NONE:
            _set_leaf(soonest, at, min(next_release, closing + 1 if passed_over else RETIRED))
            continue
        chosen = waiting.entries[entry].job
        job = problem.prints[chosen]
        length = setup_length(problem, printer.loaded, job.material)
        start = staffed_from(hours, max(now, hands_free(hands, length)), length)
        if start == now:
            occupy_hands(hands, start, length)
            _set_leaf(waiting.shortest, entry, NEVER)
            queues.printer[chosen], queues.setup_start[chosen] = at, start
            printer.free = start + length + job.duration
            printer.loaded = loaded_after(printer.loaded, job.material)
        _set_leaf(soonest, at, max(start, printer.free))
