"""Dispatch rules: whenever a printer is free, it takes the best print that it can run."""

from typing import NamedTuple

import numpy as np

from scheduler.search.jit import inlined, kernel
from scheduler.search.shop.problem import (
    NEVER,
    NIGHT,
    NONE,
    Holding,
    Ints,
    Queues,
    Records,
    Schedule,
    ShopProblem,
    int_fields,
)
from scheduler.search.shop.step import (
    copy_holding,
    hands_free,
    occupy_hands,
    set_up,
    staffed_from,
    timed,
    window_at,
)
from scheduler.search.shop.timing import RETIRED, retime

# Every choice looks at every group, so very many materials are not told apart.
_MOST_GROUPS = 256
# Slots and models make many more groups, and are worth this many looks in all.
_MOST_LOOKS = 8_000_000
_GROUP = int_fields("kind material overnight first begin end")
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
    """The prints by group, then by rank, and three trees that each node's least leaf tops.

    The leaves of `shortest` are the entries' durations, `NEVER` before an entry's release and
    once it is taken. Those of `soonest` are when each printer next looks for work, given staff,
    and those of `alone` when a self-clearing one does without. `arrivals` lists the entries by
    release, and `nights` has the night that follows each window.
    """

    groups: Records
    entries: Records
    shortest: Ints
    soonest: Ints
    alone: Ints
    arrivals: Ints
    nights: Records


class _Floor(NamedTuple):
    """Each printer's holding, one more to try a set-up on, and when each person is free."""

    holdings: Holding
    trial: Holding
    hands: Ints


def dispatch(problem: ShopProblem, rule: Rule) -> Schedule:
    count, holdings = len(problem.prints), problem.holdings
    queues = Queues(np.empty(count, np.int64), np.empty(count, np.int64))
    floor = _Floor(holdings.copy(), holdings[0].copy(), np.zeros(problem.staff, np.int64))
    waiting = _waiting_list(problem, rule)
    _dispatch(problem, waiting, rule.by_day > 0, rule.same_material, floor, queues)
    return retime(problem, queues)


def _waiting_list(problem: ShopProblem, rule: Rule) -> _Waiting:
    prints, count = problem.prints, len(problem.prints)
    keys = {
        "list": (np.arange(count),),
        "longest": (-prints["shortest"],),
        "due": (-prints["shortest"], -prints["weight"], prints["due"]),
    }
    rank = np.argsort(np.lexsort(keys[rule.order]))
    overnight = prints["shortest"] > (rule.by_day or NEVER)
    coarse = 4 * prints["kind"] + 2 * overnight + prints["first"]
    exact, most = prints["material"], _MOST_GROUPS
    if problem.duration.shape[1] > 1 or problem.printers["slots"].max() > 1:
        most = max(most, _MOST_LOOKS // count)
    for material in (exact, problem.mixes[exact, 0], np.full(count, NONE)):
        label = coarse * (material.max() + 2) + material
        if len(np.unique(label)) <= most:
            break

    jobs = np.lexsort((rank, label))
    entries = np.empty(count, _ENTRY)
    entries["job"], entries["rank"] = jobs, rank[jobs]
    begins = np.unique(label[jobs], return_index=True)[1]
    groups = np.empty(len(begins), _GROUP)
    groups["kind"], groups["material"] = prints["kind"][jobs[begins]], material[jobs[begins]]
    groups["overnight"], groups["first"] = overnight[jobs[begins]], prints["first"][jobs[begins]]
    groups["begin"], groups["end"] = begins, np.append(begins[1:], count)
    shortest = np.full(2 << count.bit_length(), NEVER, np.int64)
    soonest = np.full(2 << len(problem.printers).bit_length(), RETIRED, np.int64)
    arrivals = np.argsort(prints["release"][jobs])
    nights = _nights(problem.hours.windows)
    return _Waiting(groups, entries, shortest, soonest, soonest.copy(), arrivals, nights)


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
    problem: ShopProblem,
    waiting: _Waiting,
    floor: _Floor,
    at: int,
    now: int,
    staffed: bool,
    fit: bool,
    same: bool,
) -> tuple[int, bool]:
    """The best entry for a printer, or `NONE`.

    Also whether it had to pass over a print whose set-up nobody could finish in time.
    """
    window = window_at(problem.hours, now)
    closing, night = problem.hours.windows[window].closes, waiting.nights[window]
    chosen, least, passed_over = NONE, NEVER, False
    for group in waiting.groups:
        if not problem.allowed[group.kind, at]:
            continue
        entry = _first_within(waiting.shortest, group.begin, NEVER - 1)
        if entry >= group.end:
            continue
        copy_holding(floor.holdings[at], floor.trial)
        length, by_hand, loads = set_up(problem, problem.printers[at], floor.trial, group.material)
        start = now + length
        if by_hand and (start > closing or not staffed):
            passed_over = True
            continue
        tier = 4 * (same and loads > 0) - 8 * group.first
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


@inlined
def _wake(problem: ShopProblem, waiting: _Waiting, at: int, second: int) -> None:
    _set_leaf(waiting.soonest, at, second)
    if problem.printers[at].clearing != NONE:
        _set_leaf(waiting.alone, at, second)


@kernel
def _dispatch(
    problem: ShopProblem,
    waiting: _Waiting,
    fit: bool,
    same_material: bool,
    floor: _Floor,
    queues: Queues,
) -> None:
    """Staff go to the first printer in the shop's list that is waiting."""
    hours, hands = problem.hours, floor.hands
    for at in range(len(problem.printers)):
        _wake(problem, waiting, at, problem.printers[at].free)
    now = arrived = 0
    while waiting.soonest[1] != RETIRED:
        tended = max(now, waiting.soonest[1], hands_free(hands, problem.changeover))
        tended = staffed_from(hours, tended, problem.changeover)
        now = min(tended, max(now, waiting.alone[1]))
        next_release = RETIRED
        while arrived < len(waiting.arrivals):
            job = problem.prints[waiting.entries[waiting.arrivals[arrived]].job]
            if job.release > now:
                next_release = job.release
                break
            _set_leaf(waiting.shortest, waiting.arrivals[arrived], job.shortest)
            arrived += 1

        staffed = now == tended
        at = _first_within(waiting.soonest if staffed else waiting.alone, 0, now)
        entry, passed_over = _choose(problem, waiting, floor, at, now, staffed, fit, same_material)
        if entry == NONE and staffed:
            closing = hours.windows[window_at(hours, now)].closes
            _wake(problem, waiting, at, min(next_release, closing + 1 if passed_over else RETIRED))
            continue
        if entry == NONE:
            _set_leaf(waiting.alone, at, next_release)
            continue
        chosen, printer = waiting.entries[entry].job, problem.printers[at]
        job, duration = problem.prints[chosen], problem.duration[chosen, printer.printer_class]
        copy_holding(floor.holdings[at], floor.trial)
        length, by_hand, _ = set_up(problem, printer, floor.trial, job.material)
        helped = max(now, hands_free(hands, length * by_hand))
        start, end = timed(hours, helped, job.release, length, by_hand, duration)
        if start == now:
            occupy_hands(hands, start, length * by_hand)
            copy_holding(floor.trial, floor.holdings[at])
            _set_leaf(waiting.shortest, entry, NEVER)
            queues.printer[chosen], queues.setup_start[chosen] = at, start
        _wake(problem, waiting, at, end if start == now else start)
