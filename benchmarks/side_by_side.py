"""This checkout's speed beside an older one's: `python -m benchmarks.side_by_side OLDER_CHECKOUT`.

Both take the same steps from the same seed, in turns, each in a process of its own.
"""

import argparse
import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from benchmarks.report import hardware, print_table

_HERE = Path(__file__).resolve().parent.parent
_INSTANCES_STRIDE = 5


class Trial(NamedTuple):
    processor_seconds: float
    seconds: float
    plans: object


def _use(checkout: Path) -> None:
    """Runs in a fresh process, before anything of the product has been imported."""
    sys.path.insert(0, str(checkout))
    from scheduler import planning

    if checkout not in Path(planning.__file__).parents:
        raise SystemExit(f"{checkout} is not a checkout of printplan.")
    planning.warm_up()


def _week(case: Path | tuple[str, int, int], steps: int) -> Trial:
    from benchmarks.shop_weeks import generate, read_week
    from scheduler import plan

    _, orders, shop, start = read_week(case) if isinstance(case, Path) else generate(*case)
    processor, clock = time.process_time(), time.perf_counter()
    prints = plan(orders, shop, start=start, max_steps=steps).prints
    return Trial(
        time.process_time() - processor, time.perf_counter() - clock, [*map(tuple, prints)]
    )


def _instances(instances: list[tuple[list[int], int]], steps: int) -> Trial:
    from scheduler import solve

    processor, clock = time.process_time(), time.perf_counter()
    found = [solve(*instance, max_steps=steps).assignment for instance in instances]
    return Trial(time.process_time() - processor, time.perf_counter() - clock, found)


def _cases() -> dict[str, tuple[Any, Any]]:
    """The reference weeks and public instances, or generated ones where those are missing."""
    from benchmarks.makespan import generated_instances, read_instances
    from benchmarks.shop_weeks import KINDS, SIZES, reference_cases

    if samples := os.environ.get("PRINTPLAN_SAMPLES"):
        cases = {case.name: (_week, case) for case in reference_cases()}
        instances = read_instances(Path(samples) / "makespan" / "instances.jsonl")
    else:
        cases = {f"{k}-{m}x{n}": (_week, (k, m, n)) for k in KINDS for m, n in SIZES}
        instances = generated_instances(seed=0)
    chosen = [(item.durations, item.printers) for item in instances[::_INSTANCES_STRIDE]]
    return cases | {f"{len(chosen)} plain instances": (_instances, chosen)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("older", type=Path, help="the folder of the older checkout")
    parser.add_argument("--steps", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    context, rows, ratios = multiprocessing.get_context("spawn"), [], []
    with (
        ProcessPoolExecutor(1, context, _use, (options.older.resolve(),)) as older,
        ProcessPoolExecutor(1, context, _use, (_HERE,)) as newer,
    ):
        for name, (run, case) in _cases().items():
            turns = [
                [side.submit(run, case, options.steps).result() for side in (older, newer)]
                for _ in range(options.repeats)
            ]
            old, new = (min(trials, key=lambda t: t.seconds) for trials in zip(*turns, strict=True))
            ratios.append(
                (new.seconds / old.seconds, new.processor_seconds / old.processor_seconds)
            )
            seconds = (f"{trial.seconds:.2f} s" for trial in (old, new))
            same = "yes" if old.plans == new.plans else "no"
            rows.append((name, *seconds, *(f"{ratio:.2f}" for ratio in ratios[-1]), same))
    print(hardware(), end="\n\n")
    print_table(("Case", "Older", "This", "Time ratio", "Processor ratio", "Same plan"), rows)
    by_clock, by_processor = map(geometric_mean, zip(*ratios, strict=True))
    print(f"This ÷ older, geometric mean: time {by_clock:.3f}, processor time {by_processor:.3f}")


if __name__ == "__main__":
    main()
