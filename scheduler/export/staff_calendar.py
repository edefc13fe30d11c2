"""The staff's tasks as an iCalendar file."""

import hashlib
from datetime import UTC, datetime

from icalendar import Calendar, Event

from scheduler.export.summary import moment_words
from scheduler.model import Plan, Print
from scheduler.model.instructions import instructions
from scheduler.model.words import print_label

# Calendars hide an event that has no length.
SHORTEST_EVENT_SECONDS = 60


def staff_calendar(plan: Plan) -> bytes:
    """An event for every set-up, and one for collecting each printer's last print."""
    calendar = Calendar()
    calendar.add("prodid", "-//printplan//staff tasks//EN")
    calendar.add("version", "2.0")
    last_prints = {}
    for item, words in instructions(plan):
        event = _event(plan, item, "setup", item.setup_start, item.start)
        event.add("summary", f"{item.printer}: {words}")
        event.add("description", f"The print ends {moment_words(plan, item.end)}.")
        calendar.add_component(event)
        last_prints[item.printer] = item
    for item in last_prints.values():
        event = _event(plan, item, "collect", item.ready, item.ready)
        label = print_label(plan.orders[item.line], item.copy)
        event.add("summary", f"{item.printer}: collect {label}")
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _event(plan: Plan, item: Print, task: str, begin: int, end: int) -> Event:
    # A print keeps its UID from plan to plan, so importing a new plan moves its event.
    identity = f"{task} {plan.key(item)} {plan.orders[item.line].label}"
    event = Event()
    event.add("uid", f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}@printplan")
    event.add("dtstamp", datetime.now(UTC).replace(microsecond=0))
    event.add("dtstart", plan.clock.moment(begin).astimezone(UTC))
    event.add("dtend", plan.clock.moment(max(end, begin + SHORTEST_EVENT_SECONDS)).astimezone(UTC))
    event.add("location", item.printer)
    return event
