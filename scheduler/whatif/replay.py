"""Runs a plan's queues again with other print times and with failures, under all the rules."""

import numpy as np
from numpy.typing import NDArray

from scheduler.arrays import encode
from scheduler.model import Plan
from scheduler.search.shop.problem import Ints, Queues
from scheduler.search.shop.timing import retime


class Replay:
    def __init__(self, plan: Plan) -> None:
        copies = [(item.line, item.copy) for item in plan.prints]
        encoding = encode(plan.orders, plan.shop, plan.clock, copies)
        self._problem, self._queues = encoding.problem, encoding.queues_of(plan)

    def run(
        self, seconds: NDArray[np.float64], failed: Ints, wasted: NDArray[np.float64]
    ) -> tuple[Ints, Ints]:
        """When each of the plan's prints ends and is ready, if it takes its `seconds`.

        `failed` has a print's index for each try of it that fails, after `wasted` seconds. Such a
        try takes a set-up of its own, just ahead of the print on the same printer.
        """
        tries = np.concatenate((failed, np.arange(len(seconds))))
        prints = self._problem.prints[tries]
        prints["duration"] = np.maximum(np.rint(np.concatenate((wasted, seconds))), 1)
        queues = Queues(self._queues.printer[tries], self._queues.setup_start[tries])
        schedule = retime(self._problem._replace(prints=prints), queues)
        return schedule.end[len(failed) :], schedule.ready[len(failed) :]
