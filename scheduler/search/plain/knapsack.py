"""Pricing: the most valuable sets of jobs that fit on one printer. All in whole numbers.

A table over coarsened sizes bounds a depth-first search over the true ones. Coarsening rounds
down, so the table can only overestimate, and its cost does not grow with the capacity.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.search.jit import inlined, kernel
from scheduler.search.plain.problem import Floats, Ints, zeros
from scheduler.search.plain.rules import first_at_most

# A pattern is a row of kinds, longest first, that ends with END.
END = -1

# All the jobs that the table can count are priced at this in all, so no entry overflows 32 bits.
_PRICE_OF_ALL = 1 << 30
_TABLE_WORK = 1 << 20
_FEWEST_CELLS = 512
_NODES_PER_PRICING = 250_000
_CELLS_PER_NANOSECOND = 8
_NANOSECONDS_PER_NODE = 5


class Knapsack(NamedTuple):
    """Jobs of one size are one kind. `table[k, c]` is the most that kinds k on earn in c cells."""

    sizes: Ints  # (kinds,) falling
    demand: Ints  # (kinds,)
    prices: Ints  # (kinds,)
    table: NDArray[np.int32]  # (kinds + 1, cells)
    patterns: Ints  # (kinds, width): the best pattern that each kind leads, if it is worth adding
    path: Ints  # (width,)
    used: Ints  # (kinds,)


def new_knapsack(sizes: Ints, demand: Ints, most_capacity: int) -> Knapsack:
    kinds = len(sizes)
    copies = np.minimum(demand, most_capacity // sizes)
    cells = min(most_capacity + 1, max(_FEWEST_CELLS, _TABLE_WORK // int(copies.sum())))
    shortest_first = np.repeat(sizes, demand)[::-1]
    width = int((np.cumsum(shortest_first) <= most_capacity).sum()) + 1
    return Knapsack(
        sizes=sizes,
        demand=demand.copy(),
        prices=zeros(kinds),
        table=np.zeros((kinds + 1, cells), np.int32),
        patterns=np.full((kinds, width), END, np.int64),
        path=zeros(width),
        used=zeros(kinds),
    )


def set_prices(sack: Knapsack, duals: Floats, capacity: int) -> float:
    """Turn the LP's duals into whole prices, and return the price of a printer."""
    duals = np.clip(np.nan_to_num(duals), 0, 1)
    copies = np.clip(capacity // sack.sizes, 1, sack.demand)
    scale = _PRICE_OF_ALL / max(1.0, float((duals * copies).sum()))
    sack.prices[:] = duals * scale
    return scale


@inlined
def _fill_table(sack: Knapsack, capacity: int, shift: int) -> int:
    """Return how many cells were written."""
    table, cells, written = sack.table, (capacity >> shift) + 1, 0
    for kind in range(len(sack.sizes) - 1, -1, -1):
        copies = min(sack.demand[kind], capacity // sack.sizes[kind]) if sack.prices[kind] else 0
        # Unsigned indices cannot wrap around, which lets these loops use vector instructions.
        for cell in range(np.uint64(cells)):
            table[kind, cell] = table[kind + 1, cell]
        for copy in range(1, copies + 1):
            taken = np.uint64(copy * sack.sizes[kind] >> shift)
            earned = np.int32(copy * sack.prices[kind])
            for cell in range(np.uint64(cells) - taken):
                with_copies = np.int32(table[kind + 1, cell] + earned)
                table[kind, cell + taken] = max(table[kind, cell + taken], with_copies)
        written += cells * (copies + 1)
    return written


@inlined
def _ceiling(sack: Knapsack, kind: int, room: int, shift: int) -> int:
    """No less than one more job of `kind` and the best to follow it earn in `room`."""
    following = kind + (sack.used[kind] + 1 == sack.demand[kind])
    return int(sack.prices[kind] + sack.table[following, (room - sack.sizes[kind]) >> shift])


@inlined
def _best_led_by(
    sack: Knapsack, lead: int, capacity: int, shift: int, best: int, most_nodes: int
) -> tuple[int, int]:
    """Keep the best pattern led by `lead` that earns over `best`. Return its value and nodes."""
    sizes, path, kinds = sack.sizes, sack.path, len(sack.sizes)
    depth, room, value, kind, nodes = 0, capacity, 0, lead, 0
    while depth > 0 or kind == lead:
        nodes += 1
        exhausted = kind == kinds or nodes > most_nodes
        if exhausted or value + sack.table[kind, room >> shift] <= best:
            if depth == 0:
                break
            depth -= 1
            kind = path[depth]
            sack.used[kind] -= 1
            room, value, kind = room + sizes[kind], value - sack.prices[kind], kind + 1
        elif sizes[kind] > room:
            kind = first_at_most(sizes, room)
        elif sack.used[kind] < sack.demand[kind] and (
            value + _ceiling(sack, kind, room, shift) > best
        ):
            path[depth] = kind
            depth += 1
            sack.used[kind] += 1
            room, value = room - sizes[kind], value + sack.prices[kind]
            if value > best:
                best = value
                for place in range(depth):
                    sack.patterns[lead, place] = path[place]
                sack.patterns[lead, depth] = END
        else:
            kind += 1
    return best, nodes


@kernel
def price(sack: Knapsack, capacity: int, worthwhile: int) -> tuple[int, int]:
    """Fill `patterns` with those that earn over `worthwhile`.

    Return a value that no pattern exceeds, and roughly the nanoseconds spent.
    """
    shift = 0
    while capacity >> shift >= sack.table.shape[1]:
        shift += 1
    effort = _fill_table(sack, capacity, shift) // _CELLS_PER_NANOSECOND
    most, most_nodes = 0, _NODES_PER_PRICING // len(sack.sizes)
    for lead in range(len(sack.sizes)):
        sack.patterns[lead, 0] = END
        if sack.demand[lead] == 0:
            continue
        ceiling = _ceiling(sack, lead, capacity, shift)
        # The ceiling is often met, and a search for nothing less goes straight there.
        shortfall = 1
        while ceiling > worthwhile and sack.patterns[lead, 0] == END:
            floor = max(worthwhile, ceiling - shortfall)
            value, nodes = _best_led_by(sack, lead, capacity, shift, floor, most_nodes)
            effort += nodes * _NANOSECONDS_PER_NODE
            if nodes <= most_nodes:
                ceiling = value
            elif floor == worthwhile:
                break
            shortfall = max(shortfall * 8, worthwhile >> 11)
        most = max(most, ceiling)
    return most, effort
