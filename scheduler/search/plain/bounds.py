"""Lower bounds on the makespan that cost no more than a sort."""

from collections.abc import Sequence

import numpy as np

from scheduler.search.plain.problem import Ints, PlainProblem


def lower_bound(durations: Sequence[int] | Ints, printers: int) -> int:
    """No plan finishes sooner than this.

    >>> lower_bound([5, 5, 5], 2)
    10
    """
    sizes = np.sort(np.asarray(durations, np.int64))[::-1]
    return counting_bound(PlainProblem(sizes, printers)) if sizes.any() else 0


def counting_bound(problem: PlainProblem) -> int:
    """The best bound from counting the l longest jobs, over every l.

    With l = q·m + r and 1 ≤ r ≤ m, the r printers that hold most of those jobs hold at least
    r·(q + 1), which take at least as long as the shortest r·(q + 1) of them. l = 1 gives the
    longest job. Every load is a multiple of the sizes' common divisor, so bounds round up to one.
    """
    divisor = int(np.gcd.reduce(problem.sizes))
    jobs = len(problem.sizes)
    printers = min(problem.printers, jobs)
    work = np.concatenate(([0], np.cumsum(problem.sizes // divisor)))
    longest = np.arange(1, jobs + 1)
    rounds = (longest - 1) // printers
    crowded = longest - rounds * printers
    held = work[longest] - work[longest - crowded * (rounds + 1)]
    by_count = int(((held + crowded - 1) // crowded).max())
    by_work = -(-int(work[-1]) // printers)
    return max(by_count, by_work) * divisor
