"""Plan quality under shop rules: `python -m benchmarks.shop [reference | fleet | ...]`."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean

from benchmarks.report import hardware, print_table
from benchmarks.shop_rules import best_rule
from benchmarks.shop_weeks import (
    KINDS,
    SIZES,
    Week,
    generate,
    read_reference,
    read_week,
    reference_cases,
)
from scheduler import Plan, plan
from scheduler.export.table import plan_csv
from scheduler.planning import warm_up

Minutes = tuple[int, int, int]
_FOLDERS = {"reference": "cases", "fleet": "fleet"}
_LEGEND = "Scores are weighted late minutes / minutes to finish / material changes.\n"


def _score(result: Plan) -> Minutes:
    return (
        result.score.weighted_lateness // 60,
        result.makespan // 60,
        result.score.material_changes,
    )


def _cell(score: Minutes) -> str:
    return " / ".join(map(str, score))


def _own_cells(result: Plan) -> tuple[str, ...]:
    bound = f"{result.lower_bound // 60}{', optimal' if result.optimal else ''}"
    return _cell(_score(result)), bound, f"{result.runtime:.1f}"


def passes_checker(case: Path, result: Plan) -> bool:
    """Hands the exported CSV to the checker that comes with the reference weeks."""
    with tempfile.TemporaryDirectory() as folder:
        exported = Path(folder) / "plan.csv"
        exported.write_bytes(plan_csv(result))
        command = [Path(sys.executable), case.parent.parent / "check_plan.py", case, exported]
        return subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode == 0


def _planned(week: Week, seconds: float, seed: int) -> Plan:
    return plan(week.orders, week.shop, start=week.start, time_limit=seconds, seed=seed)


def reference(folder: str, seconds: float, seed: int) -> None:
    cases = reference_cases(folder)
    plans = [_planned(read_week(case), seconds, seed) for case in cases]
    others = [read_reference(case) for case in cases]
    names = ("first_come", "best_rule", "best_known")
    print_table(
        ("Week", "First come", "Best rule", "Best known", "printplan", "Bound", "Seconds"),
        (
            (case.name, *(_cell(other[name]) for name in names), *_own_cells(result))
            for case, other, result in zip(cases, others, plans, strict=True)
        ),
    )
    pairs = list(zip(map(_score, plans), others, strict=True))
    tallies = {
        "Pass the checker": map(passes_checker, cases, plans),
        "Ahead of the best rule": (own[:2] < other["best_rule"][:2] for own, other in pairs),
        "No later than the best known": (own[0] <= other["best_known"][0] for own, other in pairs),
        "Ahead of the best known": (own < other["best_known"] for own, other in pairs),
        "Behind the best known": (own > other["best_known"] for own, other in pairs),
    }
    for claim, holds in tallies.items():
        print(f"{claim}: {sum(holds)} of {len(cases)}")
    for name in names:
        ratio = geometric_mean(own[1] / other[name][1] for own, other in pairs)
        print(f"Finish ÷ {name}, geometric mean: {ratio:.4f}")
    worst = max(own[1] / other["best_known"][1] for own, other in pairs)
    print(f"Finish ÷ best_known, at worst: {worst:.4f}")


def against_rules(weeks: Iterable[Week], seconds: float, seed: int) -> None:
    runs = [(week.name, best_rule(week), _planned(week, seconds, seed)) for week in weeks]
    print_table(
        ("Week", "Best rule", "printplan", "Bound", "Seconds"),
        ((name, _cell(_score(rule)), *_own_cells(own)) for name, rule, own in runs),
    )
    ahead = sum(own.score[:2] < rule.score[:2] for _, rule, own in runs)
    print(f"Ahead of the best rule: {ahead} of {len(runs)}")
    by_rule = geometric_mean(own.makespan / rule.makespan for _, rule, own in runs)
    by_bound = geometric_mean(own.makespan / own.lower_bound for *_, own in runs)
    print(f"Finish, geometric mean: {by_rule:.4f} of the best rule's, {by_bound:.4f} of the bound")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets = ("reference", "fleet", "generated", "large")
    parser.add_argument("weeks", nargs="?", choices=sets, default="reference")
    parser.add_argument("--seconds", type=float, help="for each week: 5, or 10 for a large one")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    is_large = options.weeks == "large"
    seconds = options.seconds or (10.0 if is_large else 5.0)
    warm_up()
    print(hardware(), _LEGEND, sep="\n")
    if options.weeks in _FOLDERS:
        reference(_FOLDERS[options.weeks], seconds, options.seed)
    else:
        sizes = [(500, 5000)] if is_large else SIZES
        weeks = (generate(kind, *size, options.seed) for kind in KINDS for size in sizes)
        against_rules(weeks, seconds, options.seed)


if __name__ == "__main__":
    main()
