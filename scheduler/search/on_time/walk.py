"""The state of one on-time chain: the shop search's queues, with their times in every week."""

from typing import NamedTuple

import numpy as np

from scheduler.search.on_time.problem import Floats, OnTimeProblem
from scheduler.search.on_time.staff import Rushes
from scheduler.search.rng import RandomState
from scheduler.search.shop.chain import Chain, chain_from, unshared
from scheduler.search.shop.problem import NEVER, NONE, Ints, Queues, Records, Schedule

# A larger order is scored in parcels of every k-th print, each of which ends about when it does.
_MOST_A_PARCEL = 48

_FLOAT, _INT = np.float64, np.int64
PARCEL = np.dtype(
    [(name, _INT) for name in ("begin", "end", "due", "seen")]
    + [(name, _FLOAT) for name in ("weight", "share", "cost", "trial_cost")],
    align=True,
)
ENTRY = np.dtype(
    [("live", _INT), ("parcel", _INT), ("line", _INT), ("last_ready", _INT), ("share", _FLOAT)],
    align=True,
)
MACHINE = np.dtype([("pace", _FLOAT), ("warm_up", _FLOAT), ("next_line", _INT)], align=True)
TALLY = np.dtype(
    [("cost", _FLOAT), ("parcels_a_print", _FLOAT), ("moves", _INT), ("touched", _INT)], align=True
)


class Walk(NamedTuple):
    """`end`, `ready` and `cost` have two pages for each print and for the head of each queue.

    `entries[i].live` names the page in use, so a move is tried on the other and taken back by
    turning the page. `cost` adds up a queue's own terms as far as that print. A parcel's prints
    are `members[begin:end]`. A print's `last_ready` is the last staffed moment that is on time.
    `machines[k].next_line` is what the floor expects next on printer k.
    """

    chain: Chain
    entries: Records
    machines: Records
    ratio: Floats
    end: Ints
    ready: Ints
    cost: Floats
    parcels: Records
    members: Ints
    touched: Ints
    latest: Ints
    rushes: Rushes
    tally: Records


class Layout(NamedTuple):
    """The parts of a walk that depend on the problem alone."""

    entries: Records
    machines: Records
    parcels: Records
    members: Ints


def layout_of(problem: OnTimeProblem, home: Queues | None) -> Layout:
    prints, printers = problem.shop.prints, len(problem.shop.printers)
    sizes = np.bincount(problem.shipment)
    pieces = -(-sizes // _MOST_A_PARCEL)
    by_shipment = np.argsort(problem.shipment, kind="stable")
    rank = np.argsort(by_shipment) - (np.cumsum(sizes) - sizes)[problem.shipment]
    parcel = (np.cumsum(pieces) - pieces)[problem.shipment] + rank % pieces[problem.shipment]

    entries = np.zeros(len(prints) + printers, ENTRY)
    own = entries[: len(prints)]
    own["parcel"], own["line"], own["share"] = parcel, problem.line, 1 / sizes[problem.shipment]
    windows = problem.shop.hours.windows
    before = np.searchsorted(windows["opens"], prints["due"], side="right") - 1
    own["last_ready"] = np.where(
        before < 0, -1, np.minimum(prints["due"], windows["closes"][before])
    )

    members, counts = np.argsort(parcel, kind="stable"), np.bincount(parcel)
    parcels = np.zeros(len(counts), PARCEL)
    parcels["end"] = np.cumsum(counts)
    parcels["begin"] = parcels["end"] - counts
    first = members[parcels["begin"]]
    parcels["due"] = prints["due"][first]
    parcels["weight"] = np.maximum.reduceat(prints["weight"][members], parcels["begin"])
    parcels["share"] = 1 / pieces[problem.shipment[first]]

    machines = np.zeros(printers, MACHINE)
    machines["pace"], machines["warm_up"] = problem.pace, problem.warm_up
    machines["next_line"] = NONE
    if home is not None:
        by_time = np.argsort(np.where(home.printer == NONE, NEVER, home.setup_start), kind="stable")
        used, firsts = np.unique(home.printer[by_time], return_index=True)
        machines["next_line"][used[used != NONE]] = problem.line[by_time[firsts]][used != NONE]
    return Layout(entries, machines, parcels, members)


def blank_walk(
    problem: OnTimeProblem,
    layout: Layout,
    start: Schedule,
    home: Queues | None,
    ratio: Floats,
    rushes: Rushes,
    random: RandomState,
) -> Walk:
    """It holds the queues of `start`, and is yet to be timed by `costs.time_walk`."""
    shape = (len(layout.entries), 2, ratio.shape[1])
    end = np.zeros(shape, np.int64)
    end[len(ratio) :, 0] = problem.shop.printers["free"][::-1, None]
    return Walk(
        chain=chain_from(problem.shop._replace(staff=0), start, home, random),
        entries=layout.entries.copy(),
        machines=layout.machines,
        ratio=ratio,
        end=end,
        ready=np.zeros(shape, np.int64),
        cost=np.zeros(shape[:2]),
        parcels=layout.parcels.copy(),
        members=layout.members,
        touched=unshared(np.zeros(len(layout.parcels), np.int64)),
        latest=unshared(np.zeros(shape[2], np.int64)),
        rushes=rushes._replace(delay=rushes.delay.copy()),
        tally=unshared(np.array([(0, len(layout.parcels) / len(ratio), 0, 0)], TALLY)),
    )


def last_ends(walk: Walk) -> Ints:
    """When each queue that holds a print ends, in each week."""
    last = walk.chain.lines["last"]
    last = last[last < len(walk.ratio)]
    return np.asarray(walk.end[last, walk.entries["live"][last]])
