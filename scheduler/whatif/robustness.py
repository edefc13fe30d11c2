"""Will the plan hold?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.model import InputError, Plan
from scheduler.whatif.replay import Replay
from scheduler.whatif.study import Study

PLAN_SECONDS = 2.5
MARGINS_TRIED = (0, 10, 20, 30)
_REPLAYS_A_REPORT = 50
_MOST_TRIES_A_PRINT = 5


@dataclass(frozen=True, kw_only=True)
class Mishaps:
    """Actual ÷ estimated time is log-normal, with this median and 90th percentile.

    A try fails with probability `failure_rate`, at a uniform point; the print is then set up again
    on the same printer. The default ratios are from one public makerspace log.
    """

    median: float = 1.03
    ninetieth: float = 1.3
    failure_rate: float = 0.05
    replays: int = 300
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0 < self.median <= self.ninetieth:
            raise InputError("The one-in-ten overrun cannot be less than the typical overrun.")
        if not 0 <= self.failure_rate < 1 or self.replays < 1:
            raise InputError("Give a failure rate under 100%, and at least one replay.")


class Risk(NamedTuple):
    order: str
    due: datetime
    chance_late: float
    ready_90: datetime


class Forecast(NamedTuple):
    """How the plan made with one safety margin fares. `late_orders` is a mean over the replays."""

    margin_percent: float
    planned: datetime
    likely: datetime
    ninety: datetime
    late_orders: float
    finishes: list[datetime]
    risks: list[Risk]


def robustness(study: Study, mishaps: Mishaps) -> Iterator[tuple[list[Forecast], float]]:
    """The plan in use comes first, then plans made with other margins, under the same mishaps."""
    shop = study.present.shop
    in_use = study.plan(0 if study.floor_plan else PLAN_SECONDS, study.floor_plan, keep_close=True)
    margins = [shop.safety_margin_percent]
    margins += [margin for margin in MARGINS_TRIED if margin not in margins][:3]
    forecasts: list[Forecast] = []
    for at, margin in enumerate(margins):
        padded = replace(shop, safety_margin_percent=margin)
        plan = study.plan(PLAN_SECONDS, in_use, shop=padded) if at else in_use
        if study.control.stopped:
            return
        for forecast in _replayed(plan, mishaps):
            forecasts = [*forecasts[:at], forecast]
            yield forecasts, (at + len(forecast.finishes) / mishaps.replays) / len(margins)
            if study.control.stopped:
                return


def _replayed(plan: Plan, mishaps: Mishaps) -> Iterator[Forecast]:
    # In the orders' own sequence, so that each print meets the same luck in every plan.
    plan = replace(plan, prints=tuple(sorted(plan.prints)))
    replay, rng = Replay(plan), np.random.default_rng(mishaps.seed)
    lines = np.array([item.line for item in plan.prints])
    estimates = np.array([order.seconds for order in plan.orders])[lines]
    dated_lines = [line for line in np.unique(lines).tolist() if plan.orders[line].due]
    first_copies = np.flatnonzero(np.diff(lines, prepend=-1))
    is_dated = np.isin(lines[first_copies], dated_lines)
    spread = math.log(mishaps.ninetieth / mishaps.median) / NormalDist().inv_cdf(0.9)

    finishes, ready = [], []
    for done in range(1, mishaps.replays + 1):
        seconds = estimates * rng.lognormal(math.log(mishaps.median), spread, len(lines))
        tries = np.minimum(rng.geometric(1 - mishaps.failure_rate, len(lines)), _MOST_TRIES_A_PRINT)
        failed = np.repeat(np.arange(len(lines)), tries - 1)
        ends, collected = replay.run(seconds, failed, seconds[failed] * rng.random(len(failed)))
        finishes.append(max([int(ends.max()), *(item.end for item in plan.running)]))
        ready.append(np.maximum.reduceat(collected, first_copies)[is_dated])
        if done % _REPLAYS_A_REPORT == 0 or done == mishaps.replays:
            yield _forecast(plan, finishes, dated_lines, np.array(ready))


def _forecast(
    plan: Plan, finishes: list[int], lines: list[int], ready: NDArray[np.int64]
) -> Forecast:
    """`ready` has a row for each replay, and a column for each of the `lines` with a due date."""
    clock = plan.clock
    by_order: dict[str, dict[int, datetime]] = {}
    for column, line in enumerate(lines):
        if due := plan.orders[line].due:
            by_order.setdefault(plan.orders[line].label, {})[column] = due
    risks = []
    for label, dues in by_order.items():
        own = ready[:, list(dues)]
        late = (own > [clock.deadline(due) for due in dues.values()]).any(axis=1)
        ready_90 = clock.local(_percentile(own.max(axis=1).tolist(), 90))
        risks.append(Risk(label, min(map(clock.wall, dues.values())), float(late.mean()), ready_90))
    return Forecast(
        plan.shop.safety_margin_percent,
        clock.local(plan.finish),
        clock.local(_percentile(finishes, 50)),
        clock.local(_percentile(finishes, 90)),
        sum(risk.chance_late for risk in risks),
        [clock.local(finish) for finish in finishes],
        sorted(risks, key=lambda risk: -risk.chance_late),
    )


def _percentile(seconds: list[int], percent: int) -> int:
    """Always a value that occurred: halfway between two could be the middle of a closed night."""
    return int(np.percentile(seconds, percent, method="higher"))
