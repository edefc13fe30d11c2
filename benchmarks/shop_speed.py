"""What planning costs besides the search: `python -m benchmarks.shop_speed`."""

import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from benchmarks.report import hardware, print_table
from benchmarks.shop_weeks import Week, generate
from scheduler import plan
from scheduler.arrays import encode
from scheduler.planning import warm_up
from scheduler.search.control import Control
from scheduler.search.shop.timing import retime

_SIZES = ((60, 500), (200, 10_000), (2_000, 100_000))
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


def main() -> None:
    print(hardware(), end="\n\n")
    # A fresh process for each size, so that each has its own peak of memory.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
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


if __name__ == "__main__":
    main()
