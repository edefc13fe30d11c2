from datetime import date, datetime

import pytest

from scheduler.model import Calendar, Clock, InputError
from tests.builders import HOUR, MONDAY, OFFICE


def hours_of(calendar, start, zone="UTC", count=2):
    windows = calendar.windows(Clock(start, zone), 14 * 24 * HOUR)
    return [(a / HOUR, b / HOUR) for a, b in zip(*windows, strict=True)][:count]


def test_a_start_outside_hours_waits_for_the_next_opening():
    assert hours_of(OFFICE, datetime(2027, 3, 5, 18)) == [(63, 71), (87, 95)]


def test_a_start_inside_last_nights_shift_is_staffed():
    nights = Calendar.weekly({"sun": "22:00-06:00"})
    assert hours_of(nights, datetime(2027, 3, 1, 2)) == [(0, 4), (164, 172)]


def test_shifts_that_touch_are_one_window():
    calendar = Calendar.weekly({"mon": ["09:00-12:00", "12:00-24:00"], "tue": "00:00-02:00"})
    assert hours_of(calendar, MONDAY, count=1) == [(0, 17)]


def test_a_closed_date_drops_the_shifts_that_begin_on_it():
    calendar = Calendar.weekly(OFFICE.hours, [date(2027, 3, 2)])
    assert hours_of(calendar, MONDAY) == [(0, 8), (48, 56)]


@pytest.mark.parametrize(("saturday", "length"), [(date(2027, 3, 27), 7), (date(2027, 10, 30), 9)])
def test_a_night_shift_follows_the_wall_clock_across_a_clock_change(saturday, length):
    start = datetime(saturday.year, saturday.month, saturday.day, 22)
    nights = Calendar.weekly({"sat": "22:00-06:00"})
    assert hours_of(nights, start, "Europe/Berlin", count=1) == [(0, length)]


def test_closing_time_counts_as_staffed():
    windows = OFFICE.windows(Clock(MONDAY, "UTC"), 24 * HOUR)
    assert windows.staffed_from(8 * HOUR) == 8 * HOUR
    assert windows.staffed_from(8 * HOUR + 1) == 24 * HOUR


@pytest.mark.parametrize(
    "span", ["9-5", "9:00-5:00", "09:00", "09:00-09:00", "25:00-26:00", "09:70-10:00", 9]
)
def test_unclear_hours_are_refused_by_name(span):
    with pytest.raises(InputError, match=str(span)):
        Calendar.weekly({"mon": span})
