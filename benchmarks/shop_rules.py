"""The twelve dispatch rules that farm queues use, in plain Python and apart from the product's."""

import heapq
from bisect import bisect_left
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from benchmarks.shop_weeks import Week
from scheduler.model import Clock, Placement, Plan
from scheduler.model.check import check_plan
from scheduler.model.feasibility import free_from, release_of
from scheduler.model.limits import DAY
from scheduler.model.plan import time_prints


class _Line(NamedTuple):
    line: int
    seconds: int
    material: str
    release: int
    due: float


# Each rule ranks an order line, given whether its print would end before closing.
RULES: dict[str, Callable[[_Line, bool], tuple[float, ...]]] = {
    "first come": lambda job, fits: (),
    "due date": lambda job, fits: (job.due,),
    "longest": lambda job, fits: (-job.seconds,),
    "shortest": lambda job, fits: (job.seconds,),
    "fit the day": lambda job, fits: (not fits, -job.seconds),
    "due date, then fit": lambda job, fits: (job.due, not fits, -job.seconds),
}


def best_rule(week: Week) -> Plan:
    plans = (by_rule(week, *choice) for choice in product(RULES, (False, True)))
    return min(plans, key=lambda plan: plan.score)


def by_rule(week: Week, rule: str, same_material: bool) -> Plan:
    orders, shop, clock = tuple(week.orders), week.shop, Clock(week.start, week.shop.timezone)
    windows = shop.calendar.windows(clock, 365 * DAY)
    jobs = [
        _Line(
            line,
            order.seconds,
            order.material,
            release_of(order, clock),
            clock.deadline(order.due) if order.due else float("inf"),
        )
        for line, order in enumerate(orders)
    ]
    able = [[job for job in jobs if p.can_print(orders[job.line])] for p in shop.printers]
    left, loaded = [order.quantity for order in orders], [p.material for p in shop.printers]
    free = {at: free_from(printer, clock) for at, printer in enumerate(shop.printers)}
    hands, placements = [0] * (shop.staff or len(shop.printers)), []

    def slot(second: int, length: int) -> tuple[int, int]:
        window = bisect_left(windows.closes, second)
        while max(second, windows.opens[window]) + length > windows.closes[window]:
            window += 1
        return max(second, windows.opens[window]), windows.closes[window]

    def changes(job: _Line, printer: int) -> bool:
        return bool(job.material and loaded[printer] and job.material != loaded[printer])

    def setup(job: _Line, printer: int) -> int:
        return shop.changeover_seconds + changes(job, printer) * shop.material_change_seconds

    now = 0
    while free:
        now, closing = slot(max(now, min(free.values()), hands[0]), shop.changeover_seconds)
        at = next(printer for printer, second in free.items() if second <= now)
        able[at] = [job for job in able[at] if left[job.line]]
        offered = [job for job in able[at] if job.release <= now <= closing - setup(job, at)]
        if not able[at]:
            del free[at]
            continue
        if not offered:
            free[at] = min(job.release if job.release > now else closing + 1 for job in able[at])
            continue
        # To fit the day, a print must leave time to set up the next one.
        room = closing - now - 2 * shop.changeover_seconds
        ranks = [
            (same_material and changes(job, at), RULES[rule](job, job.seconds <= room), job)
            for job in offered
        ]
        job = min(ranks)[2]
        heapq.heapreplace(hands, now + setup(job, at))
        free[at] = now + setup(job, at) + job.seconds
        placements.append(Placement(job.line, left[job.line], at, now))
        left[job.line] -= 1
        loaded[at] = job.material or loaded[at]

    prints = time_prints(orders, shop, clock, placements)
    plan = Plan(orders=orders, shop=shop, start=clock.moment(0), prints=prints, engine=rule)
    check_plan(plan)
    return plan
