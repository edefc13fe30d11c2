"""Every plain engine beside its peers, on generated instances or on a file of them."""

import argparse
import json
import statistics
import time
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.makespan_peers import Run, cp_sat, karmarkar_karp
from benchmarks.report import hardware, print_table
from scheduler import solve
from scheduler.search.plain.instances import FAMILIES, generate
from scheduler.search.plain.paper import paper_time_limit
from scheduler.search.solve import warm_up

Method = Callable[[Sequence[int], int, float], Run]

SIZES = [(12, 4), (25, 10), (50, 5), (90, 40), (150, 50), (180, 72), (400, 100), (1000, 25)]


class Instance(NamedTuple):
    family: str
    durations: list[int]
    printers: int
    optimum: int | None = None


def ours(durations: Sequence[int], printers: int, time_limit: float, **options: Any) -> Run:
    if options["engine"] == "paper":
        time_limit = min(time_limit, paper_time_limit(len(durations)))
    began = time.perf_counter()
    result = solve(durations, printers, time_limit=time_limit, **options)
    return Run(result.makespan, result.optimal, time.perf_counter() - began)


ENGINES: dict[str, Method] = {
    "`auto`": partial(ours, engine="auto"),
    "`paper`, pair": partial(ours, engine="paper"),
    "`paper`, all": partial(ours, engine="paper", compare="all"),
    "`first-come`": partial(ours, engine="first-come"),
    "`lpt`": partial(ours, engine="lpt"),
    "`multifit`": partial(ours, engine="multifit"),
}
PEERS: dict[str, Method] = {"Karmarkar–Karp": karmarkar_karp, "CP-SAT": cp_sat}


def read_instances(path: Path) -> list[Instance]:
    rows = [json.loads(line) for line in path.read_text().splitlines() if line.strip()]
    return [
        Instance(
            row.get("family", path.stem), row["durations"], row["printers"], row.get("optimum")
        )
        for row in rows
    ]


def generated_instances(seed: int) -> list[Instance]:
    return [
        Instance(family, generate(family, jobs, printers, seed), printers)
        for family in FAMILIES
        for jobs, printers in SIZES
    ]


def milliseconds(runs: Sequence[Run]) -> str:
    return f"{1000 * statistics.median(run.seconds for run in runs):.2f} ms" if runs else ""


def summary(runs: Sequence[Run], best_known: Sequence[int]) -> list[object]:
    excess = [run.makespan / best - 1 for run, best in zip(runs, best_known, strict=True)]
    proofs = [run for run in runs if run.proved]
    mean, worst = f"{statistics.mean(excess):.4%}", f"{max(excess):.2%}"
    return [excess.count(0), len(proofs), mean, worst, milliseconds(runs), milliseconds(proofs)]


def report(instances: Sequence[Instance], runs: dict[str, list[Run]]) -> None:
    best_known = [
        instance.optimum or min(column[row].makespan for column in runs.values())
        for row, instance in enumerate(instances)
    ]
    for name, column in runs.items():
        for run, best in zip(column, best_known, strict=True):
            if run.makespan < best or (run.proved and run.makespan > best):
                raise SystemExit(f"{name} gave {run}, but the best known makespan is {best}.")
    goal = "Optimum" if all(instance.optimum for instance in instances) else "Best known"
    header = [f"{goal} found", "Proved", "Mean excess", "Worst", "Median time", "Median to proof"]
    print_table(["Method", *header], ([name, *summary(runs[name], best_known)] for name in runs))

    rows = []
    for family in dict.fromkeys(instance.family for instance in instances):
        members = [row for row, instance in enumerate(instances) if instance.family == family]
        own = summary(
            [runs["`auto`"][row] for row in members], [best_known[row] for row in members]
        )
        rows.append([family, len(members), *own])
    print_table(["`auto` on", "Instances", *header], rows)

    pairs = zip(runs["`auto`"], runs.get("CP-SAT", []), strict=False)
    ratios = [peer.seconds / own.seconds for own, peer in pairs if own.proved and peer.proved]
    if ratios:
        speed_up = statistics.geometric_mean(ratios)
        print(f"On the {len(ratios)} that both prove, CP-SAT takes {speed_up:.0f} times as long.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        help="JSON lines, each with `printers`, `durations` and optionally `family` and `optimum`",
    )
    parser.add_argument("--time-limit", type=float, default=1.0, help="seconds for each run")
    parser.add_argument("--seed", type=int, default=0, help="of the generated instances")
    parser.add_argument("--no-peers", action="store_true", help="run only printplan's engines")
    arguments = parser.parse_args()
    if not arguments.no_peers and not (find_spec("ortools") and find_spec("numberpartitioning")):
        parser.error('The peers are missing. Run `pip install ".[bench]"`, or pass --no-peers.')
    file, limit = arguments.file, arguments.time_limit
    if file and not file.is_file():
        parser.error(f"There is no file {file}.")

    instances = read_instances(file) if file else generated_instances(arguments.seed)
    methods = ENGINES if arguments.no_peers else ENGINES | PEERS
    print(f"{hardware()}. {len(instances)} instances, {limit:g} s each.\n", flush=True)
    warm_up()
    runs = {
        name: [method(instance.durations, instance.printers, limit) for instance in instances]
        for name, method in methods.items()
    }
    report(instances, runs)


if __name__ == "__main__":
    main()
