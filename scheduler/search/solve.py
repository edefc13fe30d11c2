"""Share jobs among identical printers so that the last one ends as early as possible."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from scheduler.model.errors import InputError
from scheduler.search.control import Control, Progress, Tuning
from scheduler.search.engines import ENGINES
from scheduler.search.pacer import Pacer
from scheduler.search.plain import auto, paper, rules
from scheduler.search.plain.arguments import (
    checked_durations,
    checked_initial,
    number,
    whole_number,
)
from scheduler.search.plain.bounds import counting_bound, lower_bound
from scheduler.search.plain.problem import UNPLACED, Ints, PlainProblem, Solution

__all__ = ["AUTO_TIME_LIMIT", "ENGINES", "Result", "lower_bound", "solve", "warm_up"]

AUTO_TIME_LIMIT = 3.0


@dataclass(frozen=True, slots=True)
class Result:
    """`assignment[j]` is job j's printer, counted from 0. No plan beats `lower_bound`.

    `runtime` is in seconds, without compilation or the pauses of Watch pace. `target` is the
    paper's k·p; other engines have none, and for them `target_reached` is None too.
    """

    assignment: tuple[int, ...]
    makespan: int
    lower_bound: int
    optimal: bool
    runtime: float
    engine: str
    steps: int
    target: float | None
    target_reached: bool | None


def solve(
    durations: Iterable[int],
    printers: int,
    *,
    engine: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    temperature: float = 10.0,
    decay: float = 0.9,
    a: float = 1.0,
    p: float = 1.01,
    r: float = 0.5,
    compare: str = "pair",
    max_steps: int | None = None,
    initial: Iterable[int] | None = None,
    control: Control | None = None,
) -> Result:
    """Assign jobs of the given whole `durations` to `printers` identical printers.

    `temperature`, `decay` and `a` steer both annealers, unless a `control` brings its own.
    `p`, `r` and `compare` belong to `engine="paper"`. The annealers start from `initial`, a
    printer for each job or -1, and never return worse; the rules ignore it. With no `time_limit`
    a run takes `max_steps` steps if that is given, and otherwise at most 3 s ("auto") or a
    millisecond a job ("paper"). Bad arguments raise `InputError`.

    >>> result = solve([3, 3, 2, 2, 2], 2)
    >>> result.makespan, result.optimal
    (6, True)
    """
    if engine not in ENGINES:
        raise InputError(f"There is no engine {engine!r}. Choose one of {', '.join(ENGINES)}.")
    if compare not in ("pair", "all"):
        raise InputError(f"compare must be 'pair' or 'all', not {compare!r}.")
    printers = whole_number("The number of printers", printers, 1)
    seed = whole_number("The seed", seed)
    p, r = number("The factor p", p, 1), number("The share of moves r", r, 0, 1)
    tuning = Tuning(number("T", temperature), number("D", decay), number("a", a))
    if max_steps is not None:
        max_steps = whole_number("max_steps", max_steps, 0)
    if time_limit is not None:
        time_limit = number("The time limit", time_limit, 0)
    lengths = checked_durations(durations)
    begun = None if initial is None else checked_initial(initial, len(lengths), printers)

    _compile(engine)
    control = control or Control(tuning)
    control.restart_clock()
    if time_limit is None:
        time_limit = math.inf if max_steps is not None else _usual_limit(engine, len(lengths))
    pacer = Pacer(control, time_limit, max_steps, p=p)

    order = np.argsort(-lengths, kind="stable")
    labels = _printers_worth_using(printers, len(lengths), begun)
    problem = PlainProblem(lengths[order], len(labels))
    target = paper.paper_target(problem, p) if engine == "paper" else None
    start = None if begun is None else _completed(problem, begun[order], labels)

    if not len(lengths):
        solution = Solution(order, 0)
    elif engine == "auto":
        solution = auto.search_and_prove(problem, start, pacer, seed=seed)
    elif target is not None:
        solution = paper.anneal_as_published(
            problem, start, pacer, seed=seed, target=target, r=r, compare_all=compare == "all"
        )
    else:
        solution = Solution(_apply_rule(engine, problem, order), counting_bound(problem))

    assignment = np.empty_like(order)
    assignment[order] = labels[_checked(problem, solution)]
    makespan = problem.makespan(solution.assignment)
    _report_end(control, solution, makespan, target or p * solution.lower_bound)
    return Result(
        assignment=tuple(assignment.tolist()),
        makespan=makespan,
        lower_bound=solution.lower_bound,
        optimal=makespan == solution.lower_bound,
        runtime=pacer.search_seconds,
        engine=engine,
        steps=solution.steps,
        target=target,
        target_reached=None if target is None else makespan <= target,
    )


def warm_up() -> None:
    """Compile every plain kernel, or load it from the cache."""
    for engine in ENGINES:
        _compile(engine)


@cache
def _compile(engine: str) -> None:
    problem = PlainProblem(np.array([3, 3, 2, 2, 2], np.int64), 2)
    rules.longest_first(problem)
    rules.multifit(problem)
    if engine == "paper":
        pacer = Pacer(Control(), math.inf, max_steps=1)
        paper.anneal_as_published(problem, None, pacer, seed=0, target=0, r=0.5, compare_all=False)
    if engine == "auto":
        auto.compile_kernels()


def _usual_limit(engine: str, jobs: int) -> float:
    return paper.paper_time_limit(jobs) if engine == "paper" else AUTO_TIME_LIMIT


def _printers_worth_using(printers: int, jobs: int, begun: Ints | None) -> Ints:
    """Beyond one a job, printers change nothing but the memory needed."""
    labels = np.arange(min(printers, jobs + 1))
    return labels if begun is None else np.union1d(labels, begun[begun != UNPLACED])


def _completed(problem: PlainProblem, begun: Ints, labels: Ints) -> Ints:
    places = np.where(begun == UNPLACED, UNPLACED, np.searchsorted(labels, begun))
    return rules.longest_first(problem, places)


def _apply_rule(engine: str, problem: PlainProblem, order: Ints) -> Ints:
    if engine == "first-come":
        return rules.list_schedule(problem, np.argsort(order))
    return rules.longest_first(problem) if engine == "lpt" else rules.multifit(problem)


def _checked(problem: PlainProblem, solution: Solution) -> Ints:
    """Trust no figure that a search kept for itself."""
    assignment = solution.assignment
    on_a_printer = (assignment >= 0) & (assignment < problem.printers)
    if assignment.shape != problem.sizes.shape or not on_a_printer.all():
        raise RuntimeError("The search left a job without a printer. This is a bug in printplan.")
    if problem.makespan(assignment) < solution.lower_bound:
        raise RuntimeError("The search beat its own lower bound. This is a bug in printplan.")
    return assignment


def _report_end(control: Control, solution: Solution, makespan: int, target: float) -> None:
    last = Progress(
        elapsed=control.elapsed,
        fraction=1.0,
        steps=solution.steps,
        temperature=control.latest.temperature if control.latest else 0.0,
        current=makespan,
        best=makespan,
        target=target,
        lower_bound=solution.lower_bound,
    )
    if control.latest is None:
        control.report(last._replace(elapsed=0.0, fraction=0.0))
    control.report(last)
