"""What would help most?"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from scheduler.model import Plan, Shop
from scheduler.model.calendar import Shift
from scheduler.model.outlook import late_orders
from scheduler.whatif.study import Study

BASE_SECONDS, OPTION_SECONDS = 3.0, 2.2
SATURDAY, SATURDAY_MORNING = 5, Shift.parse("09:00-13:00")


class Option(NamedTuple):
    """Figures are None, and `remark` says why, when the change does not apply to this shop."""

    title: str
    remark: str = ""
    finish: datetime | None = None
    hours_saved: float | None = None
    late_orders_saved: int | None = None


class Comparison(NamedTuple):
    finish: datetime
    late_orders: int
    options: list[Option]


def improvements(study: Study) -> Iterator[tuple[Comparison, float]]:
    changes = _changes(study)
    base = study.plan(BASE_SECONDS, study.floor_plan)
    plans: dict[str, Plan] = {}
    for tried, (title, shop) in enumerate(changes.items()):
        yield _comparison(base, plans, changes), (tried + 1) / (len(changes) + 2)
        if study.control.stopped:
            return
        if isinstance(shop, Shop):
            plans[title] = study.plan(OPTION_SECONDS, base, shop=shop)
    # The options have had longer to search, which alone would look like a saving.
    best_found = min(plans.values(), key=lambda plan: plan.score, default=base)
    rematch = (study.plan(OPTION_SECONDS / 2, start) for start in (base, best_found))
    yield _comparison(min(rematch, key=lambda plan: plan.score), plans, changes), 1.0


def _changes(study: Study) -> dict[str, Shop | str]:
    """The shop after each change, or why there is nothing to change."""
    shop, printers = study.present.shop, study.working_printers
    week = shop.calendar.shifts

    def with_week(shifts: list[tuple[Shift, ...]]) -> Shop:
        return replace(shop, calendar=replace(shop.calendar, shifts=tuple(shifts)))

    longer = [
        (*day[:-1], day[-1]._replace(closes=day[-1].closes + 60)) if day else () for day in week
    ]
    with_saturday = list(week)
    with_saturday[SATURDAY] = tuple(sorted((*week[SATURDAY], SATURDAY_MORNING)))
    has_saturday = any(
        shift.opens <= SATURDAY_MORNING.opens and shift.closes >= SATURDAY_MORNING.closes
        for shift in week[SATURDAY]
    )
    return {
        "One more printer": study.with_more_printers(printers, len(printers) + 1),
        "One more person": (
            replace(shop, staff=shop.staff + 1) if shop.staff else "No limit on people is set."
        ),
        "An hour longer each day": (
            with_week(longer) if shop.calendar.hours else "The shop is staffed round the clock."
        ),
        "A Saturday morning": (
            "Saturday morning is staffed already." if has_saturday else with_week(with_saturday)
        ),
    }


def _comparison(base: Plan, plans: dict[str, Plan], changes: dict[str, Shop | str]) -> Comparison:
    late = len(late_orders(base))
    options = []
    for title, change in changes.items():
        if isinstance(change, str):
            options.append(Option(title, change))
        elif title in plans:
            # Every change only loosens a rule, so today's plan is always still possible.
            plan = min(base, plans[title], key=lambda plan: plan.score)
            hours = round((base.finish - plan.finish) / 3600, 1)
            finish = plan.clock.local(plan.finish)
            options.append(Option(title, "", finish, hours, late - len(late_orders(plan))))
    return Comparison(base.clock.local(base.finish), late, options)
