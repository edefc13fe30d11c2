"""Starts a search on the stored orders, and saves the plan that it finds."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from scheduler.floor.situation import situation
from scheduler.model import Plan
from scheduler.model.outlook import Outcome
from scheduler.search.control import Control
from scheduler.service.runner import RUNNER, Run
from scheduler.store import Store
from scheduler.ui.common.live import await_quick
from scheduler.ui.common.workspace import SearchSettings, now, workspace

PLAN_RUN = "plan"
REPLAN_RUN = "replan"


class Planned(NamedTuple):
    """A planning run's result: the saved plan's id, and the settings that it ended with."""

    plan_id: int
    settings: SearchSettings


def start_planning(previous: Plan | None = None) -> None:
    """Plan with the Plan page's settings, from scratch or carrying on from `previous`."""
    space = workspace()
    _start(PLAN_RUN, "Planning", space.store, replace(space.search), previous)


def start_replanning(floor_plan: Plan) -> None:
    """Plan from now, changing the floor's plan as little as may be. The sliders play no part."""
    _start(REPLAN_RUN, "Re-planning from now", workspace().store, SearchSettings(), floor_plan)


def _start(
    kind: str, title: str, store: Store, settings: SearchSettings, previous: Plan | None
) -> None:
    def work(run: Run) -> None:
        from scheduler import planning

        shop, made = store.shop.get(), now()
        present = situation(store.orders.all(), shop, store.attempts.all(), made).without_stranded()
        plan_with = partial(
            planning.plan,
            present.orders,
            present.shop,
            start=settings.start or present.now,
            done=present.done,
        )
        queue = present.completed(plan_with(engine="first-come"))
        run.control.restart_clock()
        plan = plan_with(
            engine=settings.engine,
            time_limit=settings.time_limit,
            seed=settings.seed,
            p=settings.p,
            r=settings.r,
            compare=settings.compare,
            previous=previous,
            keep_close=kind == REPLAN_RUN,
            control=run.control,
        )
        first_come = Outcome(queue.finish, queue.late_prints)
        plan_id = store.plans.save(
            present.completed(plan), shop, made, first_come=first_come, propose=kind == REPLAN_RUN
        )
        run.publish(Planned(plan_id, replace(settings, tuning=run.control.tuning)))

    await_quick(RUNNER.start(kind, title, work, Control(settings.tuning, watch=settings.watch)))
