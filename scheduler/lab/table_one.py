"""Table 1 of Li and Perkins, run again with the paper's parameters."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

from scheduler.search.control import Control
from scheduler.search.plain.instances import TABLE_1, PaperRow, generate
from scheduler.search.solve import Result, solve

INSTANCES_A_SIZE = 10

COLUMNS = (
    "m",
    "n",
    "Published PA, ms (other hardware)",
    "Published CP, ms (other hardware)",
    "Pair, ms",
    "All, ms",
    "Default, ms",
    "Pair reached target",
    "All reached target",
    "Target reachable",
    "Default proved",
)


class Row(NamedTuple):
    """Under `COLUMNS`: mean times, then counts of instances."""

    printers: int
    jobs: int
    published_pa: float
    published_cp: float
    pair: float
    all: float
    default: float
    pair_reached: int
    all_reached: int
    reachable: int
    proved: int


def table_one(
    control: Control, sizes: Sequence[PaperRow] = TABLE_1, instances: int = INSTANCES_A_SIZE
) -> Iterator[tuple[list[Row], float]]:
    """A size that Stop cuts short is left out."""
    rows: list[Row] = []
    all_jobs = sum(size.jobs for size in sizes)
    for size in sizes:
        problems = [generate("paper", size.jobs, size.printers, seed) for seed in range(instances)]

        def run(durations: list[int], printers: int = size.printers, **options: Any) -> Result:
            return solve(durations, printers, control=control.child(), **options)

        default = [run(durations) for durations in problems]
        pair = [run(durations, engine="paper", compare="pair") for durations in problems]
        # This reading mostly waits out its time limit on one core, so two instances run at once.
        with ThreadPoolExecutor(2) as pool:
            whole = list(pool.map(partial(run, engine="paper", compare="all"), problems))
        if control.stopped:
            return
        rows = [*rows, _row(size, pair, whole, default)]
        yield rows, sum(row.jobs for row in rows) / all_jobs


def _row(size: PaperRow, pair: list[Result], whole: list[Result], default: list[Result]) -> Row:
    def milliseconds(results: list[Result]) -> float:
        return round(1000 * fmean(result.runtime for result in results), 2)

    return Row(
        size.printers,
        size.jobs,
        round(1000 * size.pa_seconds, 1),
        round(1000 * size.cp_seconds, 1),
        milliseconds(pair),
        milliseconds(whole),
        milliseconds(default),
        sum(bool(result.target_reached) for result in pair),
        sum(bool(result.target_reached) for result in whole),
        sum(
            best.makespan <= (paper.target or 0) for best, paper in zip(default, pair, strict=True)
        ),
        sum(result.optimal for result in default),
    )


def verdict(rows: Sequence[Row], instances: int = INSTANCES_A_SIZE) -> str:
    def total(field: str) -> float:
        return float(sum(getattr(row, field) for row in rows))

    return (
        f"Of {len(rows) * instances} instances, the 1% target could be reached on "
        f"{total('reachable'):.0f}. Judging the pair reached it on {total('pair_reached'):.0f}, "
        f"and judging all printers on {total('all_reached'):.0f}. The default engine proved the "
        f"optimum on {total('proved'):.0f}. Mean times summed over the sizes: pair "
        f"{total('pair'):,.1f} ms, all {total('all'):,.1f} ms, default {total('default'):,.1f} ms."
    )
