"""The plain engines on real print times, at scale, and against the clock."""

import argparse
import os
import subprocess
import sys
import tempfile
import threading
import time

from benchmarks.report import hardware, print_table
from scheduler import solve
from scheduler.search.control import Control
from scheduler.search.plain.instances import TABLE_1, generate
from scheduler.search.solve import Result, warm_up

# Between two and four prints a printer is the hardest range.
SHOPS = [(20, 3), (50, 20), (64, 6), (100, 30), (200, 20), (250, 100), (300, 100), (2000, 100)]
PRINT_FAMILIES = ["prints", "long-prints"]


def gap(result: Result) -> float:
    return result.makespan / result.lower_bound - 1


def print_times() -> None:
    rows = []
    for jobs, printers in SHOPS:
        results = [
            solve(generate(family, jobs, printers, seed), printers, time_limit=1)
            for family in PRINT_FAMILIES
            for seed in range(3)
        ]
        proved = f"{sum(result.optimal for result in results)} of {len(results)}"
        rows.append([jobs, printers, proved, f"{max(map(gap, results)):.3%}"])
    print_table(["Prints", "Printers", "Proved in 1 s", "Worst gap to the bound"], rows)


def scale() -> None:
    rows = []
    for family in [*PRINT_FAMILIES, "nearly-equal"]:
        durations = generate(family, 100_000, 2000)
        began = time.perf_counter()
        result = solve(durations, 2000, time_limit=2)
        rows.append([family, f"{gap(result):.4%}", f"{time.perf_counter() - began:.2f} s"])
    print_table(["100,000 prints on 2,000 printers", "Gap to the bound", "Time"], rows)
    if sys.platform == "linux":
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(f"Peak memory of the process: {peak} MB\n")


def table_one() -> None:
    instances = [
        (generate("paper", row.jobs, row.printers, seed), row.printers)
        for row in TABLE_1
        for seed in range(10)
    ]
    rows = []
    for engine in ("auto", "paper"):
        results = [solve(*instance, engine=engine) for instance in instances]
        total = sum(result.runtime for result in results)
        rows.append([f"`{engine}`", sum(result.optimal for result in results), f"{total:.2f} s"])
    print_table([f"Table 1, {len(instances)} instances", "Proved", "Total time"], rows)


def step_rate() -> None:
    durations, rows = generate("wide", 1000, 100), []
    for compare in ("pair", "all"):
        result = solve(durations, 100, engine="paper", p=1, compare=compare)
        rows.append([compare, f"{result.steps / result.runtime / 1e6:.0f} million"])
    print_table(["`paper`, 1,000 jobs on 100 printers", "Steps a second"], rows)


def overrun(durations: list[int], printers: int, seconds: float, *, by_stop: bool) -> float:
    control = Control()
    began = time.perf_counter()
    if by_stop:
        threading.Timer(seconds, control.stop).start()
    solve(durations, printers, time_limit=60 if by_stop else seconds, control=control)
    return max(0.0, time.perf_counter() - began - seconds)


def punctuality() -> None:
    rows = []
    for jobs, printers in [(90, 30), (400, 100), (5000, 2000), (100_000, 2000)]:
        durations = generate("long-prints", jobs, printers)
        worst = [
            max(overrun(durations, printers, after, by_stop=by_stop) for after in (0.01, 0.1, 0.5))
            for by_stop in (False, True)
        ]
        rows.append([jobs, printers, *(f"{1000 * seconds:.0f} ms" for seconds in worst)])
    print_table(["Prints", "Printers", "Past the time limit", "After Stop"], rows)


def compilation() -> None:
    script = (
        "import time; from scheduler.search.solve import warm_up; "
        "began = time.perf_counter(); warm_up(); print(time.perf_counter() - began)"
    )
    rows = []
    with tempfile.TemporaryDirectory() as cache:
        for launch in ("First", "Later"):
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            seconds = float(
                subprocess.check_output([sys.executable, "-c", script], env=environment)
            )
            rows.append([launch, f"{seconds:.1f} s"])
    print_table(["Launch", "Compiling or loading the plain kernels"], rows)


PARTS = {
    "scale": scale,
    "prints": print_times,
    "table-1": table_one,
    "steps": step_rate,
    "clock": punctuality,
    "compile": compilation,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="run one part")
    only = parser.parse_args().only
    print(f"{hardware()}\n")
    warm_up()
    for name in [only] if only else PARTS:
        PARTS[name]()


if __name__ == "__main__":
    main()
