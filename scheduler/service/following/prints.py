"""Takes one report in. The taps that it makes and the note that it has been taken in are one
transaction, so a repeated report or a restart counts nothing twice.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from scheduler.model import Clock, InputError, Printer
from scheduler.model.attempt import Attempt
from scheduler.model.colours import colour_of
from scheduler.model.link import ENDED, IN_PRINT, LinkState, PrinterReport, Sighting
from scheduler.service import day, taps
from scheduler.service.following import matching
from scheduler.service.following.materials import in_shop_words
from scheduler.store import Store
from scheduler.store.links import Followed, SeenPrint

STALE_AFTER = timedelta(seconds=60)
ASKED_FOR = timedelta(days=4)
_MOST_UNCLEAR = 20
_LEAST_SLIP = timedelta(minutes=2)
# How long a print of no order, which gives no time left, is taken to go on for.
_UNKNOWN_LEFT = timedelta(hours=1)


def is_stale(followed: Followed, now: datetime) -> bool:
    latest = followed.latest
    return bool(followed.silence) or not latest or abs(now - latest.at) > STALE_AFTER


def without_news(followed: Followed, running: int | None, seen: Sighting) -> Followed | None:
    """What to keep if the report only shows time passing, or None if it must be taken in."""
    report, now = seen
    if not report.answered:
        return followed if report.problem == followed.silence else None
    if not followed.latest or is_stale(followed, now) or running != followed.running:
        return None
    if report.previous or _gist(report) != _gist(followed.latest.report):
        return None
    if report.state not in IN_PRINT:
        return replace(followed, latest=seen)
    if not report.continues(followed.latest.report) or _new_end(followed, report, now):
        return None
    return replace(followed, latest=seen, last_print=seen)


def take_in(store: Store, printer: str, report: PrinterReport, now: datetime) -> None:
    with store.database.writing():
        if linked := store.links.get(printer):
            tracker = PrintTracker(store, printer, linked.followed, now)
            tracker.take(report)
            store.links.save_followed(printer, tracker.followed)


class PrintTracker:
    """One printer at one moment, inside a transaction. `followed` is what must then be saved."""

    def __init__(self, store: Store, printer: str, followed: Followed, now: datetime) -> None:
        self.store, self.name, self.followed, self.now = store, printer, followed, now
        self._has_gap = is_stale(followed, now)

    def take(self, report: PrinterReport) -> None:
        if not report.answered:
            self._note(silence=report.problem)
            return
        self._drop_outdated_questions()
        if self.followed.current and self._is_over(report):
            self._end(report)
        if not self.followed.current and (report.state in IN_PRINT or self._was_missed(report)):
            self._begin(report)
            if report.state in ENDED:
                self._end(report._replace(previous=None))
        if report.state in IN_PRINT:
            self._heed_people()
            self.keep_up(report)
        self._load(report.materials)
        self._note_report(report)

    def _note(self, **changes: object) -> None:
        self.followed = replace(self.followed, **changes)  # type: ignore[arg-type]

    def _note_report(self, report: PrinterReport) -> None:
        seen, says_state = Sighting(report, self.now), report.state not in ("offline", "unknown")
        if report.state in IN_PRINT or (report.state in ENDED and report.file):
            self._note(last_print=seen)
        quiet_since = self.now if self._has_gap else self.followed.quiet_since or self.now
        self._note(
            latest=seen,
            silence="",
            is_known=self.followed.is_known or says_state,
            quiet_since=None if self.followed.current else quiet_since,
            running=running.id if (running := self._running()) else None,
        )

    @property
    def printer(self) -> Printer:
        return next(p for p in self.store.shop.get().printers if p.name == self.name)

    def _attempts(self, since: datetime | None = None) -> list[Attempt]:
        return self.store.links.attempts_on(self.name, since or self.now)

    def _running(self) -> Attempt | None:
        return next((attempt for attempt in self._attempts() if attempt.state == "running"), None)

    def _is_over(self, report: PrinterReport) -> bool:
        last, running = self.followed.last_print, self._running()
        if report.state in ("offline", "unknown"):
            return bool(report.previous)
        if last is None or not report.continues(last.report):
            return True
        # While the link was silent, someone took that print off and started its next copy.
        is_identified = bool(report.job_id)
        is_replaced = bool(running and self.followed.running not in (None, running.id))
        return self._has_gap and is_replaced and not is_identified

    def _was_missed(self, report: PrinterReport) -> bool:
        """A whole print has come and gone since the printer was last heard."""
        followed = self.followed
        if report.state != "finished" or not (
            report.file and followed.is_known and followed.latest
        ):
            return False
        if followed.last_print and report.is_about(followed.last_print.report):
            was_idle = followed.latest.report.state == "idle"
            if not (self._has_gap and was_idle):
                return False
        # Someone who has tapped Done meanwhile has counted it.
        since = followed.latest.at
        return not any(a.started >= since and a.state != "running" for a in self._attempts(since))

    def _begin(self, report: PrinterReport) -> None:
        started = self._start_of(report)
        was_watched = not self._has_gap and not report.progress
        seen = SeenPrint(report.file, started, is_timed=was_watched)
        cleared = tuple(earlier._replace(is_cleared=True) for earlier in self.followed.unclear)
        self._note(expected_end=None, made_busy=False, unclear=cleared)
        if (running := self._running()) and not self._is_this_print(running, started):
            self._leave_unjudged(running, min(started, running.expected_end))
            running = None
        for attempt in self._attempts():
            if attempt.state == "finished" and attempt.id not in self.followed.unjudged:
                taps.finish(self.store, attempt, "done", self.now, by_link=True)
        if running:
            self._note(current=seen._replace(attempt=running.id))
            return
        self._load(report.materials)
        key, unclear = matching.match(
            self.store, self.printer, report.file, self.now, knows_load=bool(report.materials)
        )
        self._note(current=seen._replace(unclear=unclear))
        if key:
            self.start_as(key)

    def start_as(self, key: tuple[int, int]) -> None:
        if seen := self.followed.current:
            attempt = self.store.attempts.start(key, self.name, seen.started, by="link")
            seen = seen._replace(attempt=attempt.id, unclear=False)
            # Starting a print assumes a change of material, which the printer may know better.
            self._note(current=seen, expected_end=None, made_busy=False, materials=())

    def _start_of(self, report: PrinterReport) -> datetime:
        spent = report.elapsed or report.seconds
        if spent is None and report.seconds_left and report.progress and report.progress < 1:
            spent = round(report.seconds_left * report.progress / (1 - report.progress))
        started = self.now - timedelta(seconds=spent or 0)
        latest = self.followed.latest
        is_bound = latest and latest.report.state not in ("offline", "unknown")
        return min(self.now, max(started, latest.at)) if latest and is_bound else started

    def _is_this_print(self, tapped: Attempt, started: datetime) -> bool:
        """Whether Start was tapped for this print, and not for one that has since ended unseen."""
        quiet_since = None if self._has_gap else self.followed.quiet_since
        return started < tapped.expected_end or bool(quiet_since and quiet_since <= tapped.started)

    def _heed_people(self) -> None:
        """Someone may have undone the link's Start, or tapped Start for this print themselves."""
        if not (seen := self.followed.current):
            return
        attempts = self._attempts(seen.started)
        if seen.attempt and seen.attempt not in {attempt.id for attempt in attempts}:
            matching.forget(self.store, seen.file)
            seen = seen._replace(attempt=None, unclear=True)
            self._note(expected_end=None)
        if not seen.attempt and (tapped := [a for a in attempts if a.started >= seen.started]):
            seen = seen._replace(attempt=tapped[-1].id, unclear=False)
            self._note(expected_end=None, made_busy=False)
        self._note(current=seen)

    def keep_up(self, report: PrinterReport) -> None:
        """Move the end of the print, or of the busy spell, to where the printer has it."""
        if not (seen := self.followed.current):
            return
        if report.state == "paused":
            self._note(current=seen._replace(is_timed=False))
        if not (end := _new_end(self.followed, report, self.now)):
            return
        if running := self._running():
            if running.id == seen.attempt:
                taps.expect_end(self.store, running, end, by_link=True)
        elif not seen.attempt:
            is_first = self.followed.expected_end is None
            self._note(made_busy=is_first or self._is_still_ours())
            if self.followed.made_busy:
                taps.set_busy(self.store, self.name, end)
        self._note(expected_end=end)

    def _is_still_ours(self) -> bool:
        """The link made the printer busy, and nobody has said otherwise since."""
        until, ours = self.printer.busy_until, self.followed.expected_end
        if not (self.followed.made_busy and until and ours):
            return False
        origin = Clock(until, self.store.shop.get().timezone).origin
        return abs(origin - ours.timestamp()) < 60

    def free_printer(self) -> None:
        if self._is_still_ours():
            taps.set_busy(self.store, self.name, None)

    def _end(self, report: PrinterReport) -> None:
        self._heed_people()
        if not (seen := self.followed.current):
            return
        seen = self._ended(seen, report)
        self.free_printer()
        self._note(current=None, expected_end=None, made_busy=False, quiet_since=None)
        if seen.unclear and seen.outcome in ("finished", "unknown"):
            self._note(unclear=(*self.followed.unclear, seen)[-_MOST_UNCLEAR:])
        # If it is no longer running, a person has had their say.
        if not (running := self._running()) or running.id != seen.attempt:
            return
        ended = seen.ended or self.now
        if seen.outcome == "finished":
            taps.mark_finished(self.store, running, ended, seen.measured, by_link=True)
        elif seen.outcome == "unknown":
            self._leave_unjudged(running, ended)
        else:
            taps.finish(self.store, running, "failed", ended, by_link=True)

    def _ended(self, seen: SeenPrint, report: PrinterReport) -> SeenPrint:
        if past := report.previous:
            ended = min(self.now, max(seen.started, past.ended))
            return seen._replace(ended=ended, outcome=past.state, measured=past.seconds or None)
        last = self.followed.last_print
        if last is None or last.report.state not in IN_PRINT or last.at < seen.started:
            last = Sighting(report, self.now)
        is_reported = report.state in ENDED and report.is_about(last.report)
        outcome: LinkState = report.state if is_reported else "unknown"
        ended, measured = self.now, report.seconds if is_reported else None
        if self._has_gap:
            ended = min(self.now, last.at + timedelta(seconds=last.report.seconds_left or 0))
        elif not measured and last.report.seconds:
            measured = last.report.seconds + round((self.now - last.at).total_seconds())
        elif not measured and seen.is_timed:
            measured = round((self.now - seen.started).total_seconds())
        measured = measured if outcome == "finished" else None
        return seen._replace(ended=ended, outcome=outcome, measured=measured or None)

    def _leave_unjudged(self, attempt: Attempt, ended: datetime) -> None:
        taps.mark_finished(self.store, attempt, ended, by_link=True)
        self._note(unjudged=(*self.followed.unjudged, attempt.id))

    def _drop_outdated_questions(self) -> None:
        """A print is no longer asked about once a person has gone on without answering."""
        followed = self.followed
        if not (followed.unclear or followed.unjudged):
            return
        attempts = self._attempts(self.now - ASKED_FOR)
        waiting = {attempt.id for attempt in attempts if attempt.state == "finished"}
        self._note(
            unjudged=tuple(each for each in followed.unjudged if each in waiting),
            unclear=tuple(still_unclear(followed, attempts, self.now)),
        )

    def _load(self, reported: tuple[str, ...]) -> None:
        """Only a change is taken in, so a person's correction stands until the next one."""
        if not reported or set(reported) == set(self.followed.materials):
            return
        self._note(materials=reported)
        shop, printer = self.store.shop.get(), self.printer
        ordered = {
            name for line in day.state(self.store).orders for name in shop.materials_of(line)
        }
        names = in_shop_words(reported, printer.loaded, sorted(ordered))
        if len(reported) == 1 < printer.slots and not colour_of(reported[0]):
            # It names only the kind in its nozzle, which says nothing of its other slots.
            names = [*names, *(name for name in printer.loaded if name not in names)]
        elif len(names) > printer.slots:
            names.sort(key=lambda name: name not in printer.loaded)
        if set(names := list(dict.fromkeys(names))[: printer.slots]) != set(printer.loaded):
            with suppress(InputError):
                taps.set_loaded(self.store, self.name, names)


def still_unclear(followed: Followed, attempts: list[Attempt], now: datetime) -> list[SeenPrint]:
    """After a Start by hand, an answer might count the print a second time."""
    by_hand = [attempt.started for attempt in attempts if not attempt.by_link]
    earliest = max([now - ASKED_FOR, *by_hand])
    return [seen for seen in followed.unclear if seen.started > earliest]


def _gist(report: PrinterReport) -> tuple[object, ...]:
    return report.state, report.file, report.job_id, set(report.materials), report.problem


def _new_end(followed: Followed, report: PrinterReport, now: datetime) -> datetime | None:
    """When the print will end, if that has moved enough to be worth telling the plan."""
    if report.seconds_left is not None:
        left = timedelta(seconds=report.seconds_left)
        tolerance = max(_LEAST_SLIP, left / 20)
    elif followed.current and not followed.current.attempt:
        left, tolerance = _UNKNOWN_LEFT, _UNKNOWN_LEFT / 2
    else:
        return None
    if followed.current and not followed.current.attempt:
        # Never so near that the printer would seem free before it is next looked at.
        left = max(left, 2 * _LEAST_SLIP)
    end, before = (now + left).replace(microsecond=0), followed.expected_end
    return end if before is None or abs(end - before) > tolerance else None
