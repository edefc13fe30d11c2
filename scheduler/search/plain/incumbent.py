"""What is known about an instance so far, and the shape of the tasks that add to it."""

from collections.abc import Iterator
from dataclasses import dataclass

from scheduler.search.plain.problem import Ints, PlainProblem

# A task works a little each time it is advanced, and yields its effort: an estimate in
# nanoseconds made by counting operations. Sharing time by that, and not by the clock, makes
# every run with one seed the same.
Task = Iterator[int]


@dataclass
class Incumbent:
    """The best plan, its makespan, and a makespan that no plan beats."""

    problem: PlainProblem
    plan: Ints
    best: int
    bound: int

    @property
    def closed(self) -> bool:
        return self.best <= self.bound

    def offer(self, plan: Ints) -> None:
        """Keep a copy of the plan if it is strictly better."""
        makespan = self.problem.makespan(plan)
        if makespan < self.best:
            self.plan, self.best = plan.copy(), makespan

    def refute(self, capacity: int) -> None:
        self.bound = max(self.bound, capacity + 1)

    def learn(self, other: "Incumbent") -> None:
        self.bound = max(self.bound, other.bound)
        if other.best < self.best:
            self.plan, self.best = other.plan, other.best
