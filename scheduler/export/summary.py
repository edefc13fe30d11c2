"""A plan's outcome in a shop's words."""

import math

from scheduler.model import Plan
from scheduler.model.outlook import FinishAndLateness
from scheduler.model.words import count, listed, span, when


def moment_words(plan: Plan, second: int) -> str:
    return when(plan.clock.local(second), plan.clock.local(0))


def headline(plan: Plan) -> str:
    if not plan.outstanding:
        return "Nothing is left to print"
    total = len(plan.outstanding)
    subject = f"All {total:,} prints" if total > 1 else "The print is"
    if len(plan.done) > len(plan.running) and total > 1:
        subject = f"The remaining {total:,} prints"
    return f"{subject} done {moment_words(plan, plan.finish)}, in {span(plan.finish)}"


def quality(plan: Plan) -> str:
    """How far from the best possible the plan can be, claiming no more than is proved."""
    if plan.optimal:
        less_late = "is less late, and none as punctual " if plan.late_prints else ""
        return f"Proved optimal: no plan {less_late}finishes sooner."
    if (gap := plan.finish - max([plan.lower_bound, *(item.end for item in plan.running)])) == 0:
        doubt = ", though one with less lateness may exist" * bool(plan.score.weighted_lateness)
        return f"No plan finishes sooner{doubt}."
    # Rounded up to the unit that is shown, so that "at most" stays true.
    unit = 1 if gap < 60 else 60 if gap < 99 * 3600 else 3600
    return f"At most {span(math.ceil(gap / unit) * unit)} longer than the best possible."


def punctuality(plan: Plan) -> str:
    if not any(order.due for order in plan.orders):
        return ""
    if not plan.late_prints:
        return "Every print is on time."
    return f"{count(plan.late_prints, 'print')} will be late."


def idle_priorities(plan: Plan) -> str:
    """Priority only weighs lateness, which surprises someone who marks an undated order rush."""
    orders = (plan.orders[line] for line in sorted({item.line for item in plan.prints}))
    labels = list(dict.fromkeys(o.label for o in orders if o.priority != "normal" and not o.due))
    if not labels:
        return ""
    return f"Priority counts only with a due date. To hurry {listed(labels, 5)}, set one."


def against_first_come(plan: Plan, first_come: FinishAndLateness) -> str:
    saved = first_come.finish - plan.finish
    finish = f"{span(abs(saved))} {'sooner' if saved > 0 else 'later'}" if saved else "no sooner"
    late = ""
    if plan.late_prints != first_come.late_prints:
        late = f"; {plan.late_prints:,} late instead of {first_come.late_prints:,}"
    return f"Done {finish} than first come, first served{late}."
