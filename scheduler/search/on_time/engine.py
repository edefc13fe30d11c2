"""Runs the default engine for the on-time aim, and hands over what the other aim solves."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from scheduler.search.control import Control
from scheduler.search.on_time.problem import Floats, OnTimeProblem
from scheduler.search.on_time.search import search
from scheduler.search.pacer import Pacer
from scheduler.search.shop import reduction
from scheduler.search.shop.engines import (
    EngineRun,
    Request,
    carried_forward,
    run_engine,
    shop_pacer,
    smallest_problem,
)

_SOONEST_SHARE = 0.5


def run_on_time(problem: OnTimeProblem, request: Request) -> EngineRun:
    shop, is_dated = problem.shop, reduction.can_be_late(problem.shop)
    if not is_dated and reduction.is_plain(shop):
        return run_engine(shop, request)
    warm_up()
    starts = [] if request.previous is None else [carried_forward(shop, request.previous)]
    spent, known_bound = 0.0, 0
    if is_dated:
        request.control.restart_clock()
    else:
        # The earliest finish on the estimates is a good start towards the earliest to expect.
        limit = request.shop_time_limit * _SOONEST_SHARE
        first = run_engine(shop, replace(request, time_limit=limit if limit < math.inf else None))
        spent, known_bound = first.runtime, first.outcome.lower_bound
        starts.append(first.outcome.schedule)
    pacer, home = shop_pacer(shop, request, spent), request.previous if request.keep_close else None
    found = search(
        problem, pacer, seed=request.seed, starts=starts, home=home, known_bound=known_bound
    )
    return EngineRun(found, spent + pacer.search_seconds)


@cache
def warm_up() -> None:
    """Run the kernels once, so that no time limit pays for the compiler."""

    def draw(count: int, _use: int) -> Floats:
        return np.ones((1, count))

    only = np.zeros(1, np.int64)
    problem = OnTimeProblem(smallest_problem(), only, only, np.ones(1), np.zeros(1), 0.0, draw)
    search(problem, Pacer(Control(), math.inf, max_steps=8), seed=0)
