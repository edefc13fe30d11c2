"""What planning costs besides the search: `python -m benchmarks.shop_speed [PART]`."""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

from benchmarks.report import hardware, print_table
from benchmarks.shop_weeks import Week, generate, generate_fleet
from scheduler import plan
from scheduler.arrays import encode
from scheduler.planning import warm_up
from scheduler.search.control import Control
from scheduler.search.shop.timing import retime

_SIZES = ((60, 500), (200, 10_000), (2_000, 100_000))
_FLEETS = [("soonest", 200, 5_000, limit) for limit in (1, 5)]
_ON_TIME = [("on-time", 50, 1_000, 1), ("on-time", 50, 1_000, 5), ("on-time", 200, 10_000, 5)]
_COLD_START = """
import time
from scheduler import planning
from scheduler.search import solve
solve.warm_up()
began = time.perf_counter()
planning.warm_up()
print(time.perf_counter() - began)
"""


def _timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _stop_delay(week: Week, after: float) -> float:
    control, pressed = Control(), []

    def press() -> None:
        pressed.append(time.perf_counter())
        control.stop()

    threading.Timer(after, press).start()
    plan(week.orders, week.shop, start=week.start, time_limit=600, control=control)
    return time.perf_counter() - pressed[0]


def _peak_megabytes() -> float:
    """Linux counts in kilobytes and macOS in bytes."""
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def _measure(size: tuple[int, int]) -> tuple[str, ...]:
    week = generate("staff", *size)
    run = partial(plan, week.orders, week.shop, start=week.start)
    warm_up()
    idle = _peak_megabytes()
    search = _timed(partial(run, max_steps=size[1]))
    memory = _peak_megabytes() - idle
    first_come = _timed(partial(run, engine="first-come"))
    queue = run(engine="first-come")
    copies = [(item.line, item.copy) for item in queue.prints]
    encoding = encode(queue.orders, queue.shop, queue.clock, copies)
    replay = partial(retime, encoding.problem, encoding.queues_of(queue))
    return (
        f"{size[1]:,} on {size[0]:,}",
        f"{search:.2f} s",
        f"{memory:.0f} MB",
        f"{first_come:.2f} s",
        f"{1000 * min(_timed(replay) for _ in range(5)):.1f} ms",
        f"{_stop_delay(week, search + 0.2):.2f} s",
    )


def _plan_fleet(case: tuple[str, int, int, float]) -> tuple[str, ...]:
    aim, printers, prints, limit = case
    week = generate_fleet(printers, prints)
    run = partial(plan, week.orders, replace(week.shop, aim=aim), start=week.start)
    warm_up()
    began = time.perf_counter()
    result = run(time_limit=limit)
    seconds, memory = time.perf_counter() - began, _peak_megabytes()
    scores = (
        f"{found.score.weighted_lateness // 60} / {found.makespan // 60} / {found.score[2]}"
        for found in (run(engine="first-come"), result)
    )
    return (
        f"{prints:,} on {printers}",
        f"{limit} s",
        f"{seconds:.2f} s",
        f"{memory:.0f} MB",
        *scores,
        f"{result.lower_bound // 60}",
    )


def _fresh_processes() -> ProcessPoolExecutor:
    """So that each measurement has its own peak of memory."""
    return ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)


def fleets(cases: list[tuple[str, int, int, float]]) -> None:
    with _fresh_processes() as pool:
        header = ("Prints on printers", "Time limit", "All of `plan`", "Peak memory")
        print_table((*header, "First come", "printplan", "Bound"), pool.map(_plan_fleet, cases))


def sizes() -> None:
    with _fresh_processes() as pool:
        print_table(
            (
                "Prints on printers",
                "A step a print",
                "Added memory",
                "First come",
                "Re-timing",
                "Stop",
            ),
            pool.map(_measure, _SIZES),
        )
    with tempfile.TemporaryDirectory() as empty:
        cold = os.environ | {"NUMBA_CACHE_DIR": empty}
        seconds = subprocess.check_output([sys.executable, "-c", _COLD_START], env=cold)
    print(f"Compiling the shop kernels: {float(seconds):.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = {
        "sizes": sizes,
        "fleet": partial(fleets, _FLEETS),
        "on-time": partial(fleets, _ON_TIME),
    }
    parser.add_argument("part", nargs="?", choices=parts, default="sizes")
    part = parser.parse_args().part
    print(hardware(), end="\n\n")
    parts[part]()


if __name__ == "__main__":
    main()
