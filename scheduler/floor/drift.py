"""Says where the day has left the plan."""

from collections.abc import Sequence
from datetime import datetime

from scheduler.floor.board import Board, Station
from scheduler.model import Order, PrintKey
from scheduler.model.attempt import Attempt
from scheduler.model.words import count, listed, span

BEHIND_SECONDS = 15 * 60
AHEAD_SECONDS = 60 * 60


def drift(
    board: Board, orders: Sequence[Order], attempts: Sequence[Attempt], made: datetime
) -> list[str]:
    """One sentence for each way in which a plan from `made` no longer fits. Empty if it holds."""
    plan = board.plan
    planned_ends = {plan.key(item): item.end for item in plan.outstanding}
    findings = []

    redone = {attempt.key for attempt in attempts if attempt.state != "failed"}
    failures = {a.key for a in attempts if a.finished and a.finished > made} - redone
    if failures:
        findings.append(f"{count(len(failures), 'print')} failed and must be run again.")

    in_use = {item.printer for item in plan.prints}
    stopped = [s.printer.name for s in board.stations if s.printer.out_of_service]
    if stopped := [name for name in stopped if name in in_use]:
        findings.append(f"Out of service: {listed(stopped)}.")
    if board.unplanned:
        findings.append(f"The plan does not include {count(board.unplanned, 'print')}.")
    as_planned = {order.id: order for order in plan.orders}
    if edited := sum(as_planned.get(order.id, order) != order for order in orders):
        findings.append(f"{count(edited, 'order line')} changed after the plan was made.")

    done_ends = {a.printer: planned_ends.get(a.key, 0) for a in attempts if a.state == "done"}
    delays = {
        s.printer.name: _delay(board, s, planned_ends, done_ends.get(s.printer.name, 0))
        for s in board.stations
    }
    if behind := {name: delay for name, delay in delays.items() if delay > BEHIND_SECONDS}:
        worst = max(behind, key=lambda name: behind[name])
        others = f", and {count(len(behind) - 1, 'other printer')} too" if len(behind) > 1 else ""
        findings.append(f"{worst} is {span(behind[worst])} behind the plan{others}.")
    if ahead := [name for name, delay in delays.items() if delay < -AHEAD_SECONDS]:
        findings.append(f"Ahead of the plan by over an hour: {listed(ahead)}.")
    return findings


def _delay(board: Board, station: Station, planned_ends: dict[PrintKey, int], last_end: int) -> int:
    """Seconds by which a printer is behind the plan; negative when it is ahead.

    `last_end` is when the print that it last finished was planned to end.
    """
    delays = []
    if station.running and station.free_at is not None and station.running.key in planned_ends:
        delays.append(station.free_at - planned_ends[station.running.key])
    if station.queue and (overdue := board.now - station.queue[0].planned.start) > 0:
        delays.append(overdue)
    elif station.queue and not station.running and last_end > max(board.now, 0):
        delays.append(board.now - last_end)
    return max(delays, default=0)
