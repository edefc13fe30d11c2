"""Dates that depend on today's: "Friday", "tomorrow", "23 Dec" and "ASAP"."""

import re
from contextlib import suppress
from datetime import date, timedelta

from scheduler.model import Calendar

_WEEKDAYS = {
    name: number
    for number, names in enumerate(
        [
            "mon monday montag lundi lunes",
            "tue tues tuesday dienstag mardi martes",
            "wed weds wednesday mittwoch mercredi miércoles miercoles",
            "thu thur thurs thursday donnerstag jeudi jueves",
            "fri friday freitag vendredi viernes",
            "sat saturday samstag samedi sábado sabado",
            "sun sunday sonntag dimanche domingo",
        ]
    )
    for name in names.split()
}
_WEEKDAYS |= dict.fromkeys(("end of week", "end of the week", "eow", "this week"), 4)
_DAYS_AHEAD = dict.fromkeys(("today", "tonight", "eod", "heute", "aujourd'hui", "hoy"), 0)
_DAYS_AHEAD |= dict.fromkeys(("tomorrow", "tmrw", "morgen", "demain", "mañana"), 1)
_WEEKDAY = re.compile(r"(?:(next|nächsten) |this (?!week)|diesen )?(.+?)\.?( prochain)?")
_ASAP = re.compile(
    r"(?:a\.?s\.?a\.?p\.?|as soon as possible|urgent|rush|now|immediately|sofort|dringend"
    r"|(?:so )?schnell(?:stens|stmöglich| wie möglich)|dès que possible|au plus vite|urgente"
    r"|lo antes posible|cuanto antes)(?: please)? ?!*",
    re.IGNORECASE,
)
_LONGEST_OVERDUE = timedelta(days=90)

WEEKDAY_NAMES = "|".join(sorted((name for name in _WEEKDAYS if " " not in name), reverse=True))


def is_asap(text: str) -> bool:
    return bool(_ASAP.fullmatch(text))


def named_day(text: str, today: date) -> date | None:
    """A weekday is the first from today on, and "next Friday" the first after today.

    >>> named_day("friday", date(2027, 3, 5)), named_day("next friday", date(2027, 3, 5))
    (datetime.date(2027, 3, 5), datetime.date(2027, 3, 12))
    """
    if text in _DAYS_AHEAD:
        return today + timedelta(_DAYS_AHEAD[text])
    said = _WEEKDAY.fullmatch(text)
    if said is None or said[2] not in _WEEKDAYS:
        return None
    ahead = (_WEEKDAYS[said[2]] - today.weekday()) % 7
    return today + timedelta(ahead or (7 if said[1] or said[3] else 0))


def nearest_year(month: int, day: int, today: date) -> int:
    """The year that puts the date ahead, unless it has only just passed."""
    for year in range(today.year - 1, today.year + 2):
        with suppress(ValueError):
            if date(year, month, day) >= today - _LONGEST_OVERDUE:
                return year
    raise ValueError((month, day))


def next_working_day(today: date, calendar: Calendar | None) -> date:
    for day in (today + timedelta(ahead) for ahead in range(1, 367)):
        if calendar is None:
            if day.weekday() < 5:
                return day
        elif calendar.shifts[day.weekday()] and day not in calendar.closed:
            return day
    return today + timedelta(1)
