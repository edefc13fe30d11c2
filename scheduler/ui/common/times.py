"""Times as people on the floor say them."""

from datetime import datetime

from scheduler.model.calendar import END_OF_DAY
from scheduler.model.words import when


def time_words(moment: datetime, now: datetime) -> str:
    """Today's times need no day."""
    return f"{moment:%H:%M}" if moment.date() == now.date() else when(moment, now)


def due_words(due: datetime, now: datetime) -> str:
    """Such as "today", "tomorrow 12:00" or "Fri 5 Mar". The end of a day needs no time."""
    near = {-1: "yesterday", 0: "today", 1: "tomorrow"}
    day = near.get((due.date() - now.date()).days, f"{due:%a} {due.day} {due:%b}")
    return day if due.time() == END_OF_DAY else f"{day} {due:%H:%M}"
