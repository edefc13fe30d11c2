"""Other people's solvers for plain makespan. They need `pip install ".[bench]"`."""

import time
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from scheduler import solve

# Beyond these sizes a peer needs many times the limit just to set up, and is credited with LPT.
MOST_CP_SAT_VARIABLES = 60_000
MOST_KARMARKAR_KARP_CELLS = 200_000


class Run(NamedTuple):
    makespan: int
    proved: bool
    seconds: float


def karmarkar_karp(durations: Sequence[int], printers: int, time_limit: float) -> Run:
    import numberpartitioning

    if len(durations) * printers >= MOST_KARMARKAR_KARP_CELLS:
        return Run(solve(durations, printers, engine="lpt").makespan, False, time_limit)
    began = time.perf_counter()
    loads = numberpartitioning.karmarkar_karp(list(durations), num_parts=printers).sizes
    return Run(max(loads), False, time.perf_counter() - began)


def cp_sat(durations: Sequence[int], printers: int, time_limit: float) -> Run:
    """Copies of each duration on each printer, from LPT's plan. Building the model is not timed."""
    from ortools.sat.python import cp_model

    lpt, demand = solve(durations, printers, engine="lpt"), Counter(durations)
    if len(demand) * printers > MOST_CP_SAT_VARIABLES:
        return Run(lpt.makespan, False, time_limit)
    model = cp_model.CpModel()
    least = max(max(durations), -(-sum(durations) // printers))
    makespan = model.new_int_var(least, lpt.makespan, "makespan")
    model.add_hint(makespan, lpt.makespan)
    hinted = Counter(zip(durations, lpt.assignment, strict=True))
    copies = {}
    for size, count in demand.items():
        for printer in range(printers):
            copies[size, printer] = model.new_int_var(0, min(count, lpt.makespan // size), "")
            model.add_hint(copies[size, printer], hinted[size, printer])
        model.add(sum(copies[size, printer] for printer in range(printers)) == count)
    for printer in range(printers):
        model.add(sum(size * copies[size, printer] for size in demand) <= makespan)
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = 2
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    best = solver.value(makespan) if found else lpt.makespan
    return Run(best, status == cp_model.OPTIMAL, solver.wall_time)
