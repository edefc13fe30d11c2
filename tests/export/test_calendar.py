from icalendar import Calendar

from scheduler.export.staff_calendar import staff_calendar
from tests.builders import MONDAY, OFFICE, after, order, placed, shop

A, B = order("A", 9, material="PLA"), order("B")
FIRST = placed([A, B], shop(calendar=OFFICE), (0, 1, 0, 0), (1, 1, 0, 24))


def events(data):
    return {str(event["summary"]): event for event in Calendar.from_ical(data).events}


def uids(data):
    return {event.uid for event in events(data).values()}


def test_there_is_an_event_for_each_set_up_and_each_last_collection():
    assert {words: event.start for words, event in events(staff_calendar(FIRST)).items()} == {
        "P01: load PLA, start A": MONDAY,
        "P01: clear the bed, start B": after(24),
        "P01: collect B": after(25),
    }


def test_a_task_keeps_its_uid_when_the_sheet_and_the_queue_are_in_another_order():
    second = placed([B, A], shop(calendar=OFFICE), (0, 1, 0, 0), (1, 1, 0, 1))
    before, later = events(staff_calendar(FIRST)), events(staff_calendar(second))
    assert later["P01: start B"].uid == before["P01: clear the bed, start B"].uid
    assert later["P01: collect A"].uid == before["P01: collect B"].uid
    assert uids(staff_calendar(second)) == uids(staff_calendar(FIRST))


def test_lines_that_say_the_same_get_events_of_their_own():
    twins = placed([B, B], shop(), (0, 1, 0, 0), (1, 1, 1, 0))
    assert len(uids(staff_calendar(twins))) == 4


def test_the_sequence_rises_and_tasks_that_are_gone_are_cancelled_until_their_time_is_past():
    first = staff_calendar(FIRST)
    second = staff_calendar(placed([A], shop(), (0, 1, 0, 0)), earlier=first)
    assert uids(second) == uids(first)
    cancelled = [words for words, e in events(second).items() if e.get("status") == "CANCELLED"]
    assert cancelled == ["P01: clear the bed, start B"]
    sequences = [{event.sequence for event in events(data).values()} for data in (first, second)]
    assert 0 < max(sequences[0]) < min(sequences[1]) < 2**31

    next_week = placed([A], shop(), (0, 1, 0, 0), start=after(168))
    assert len(uids(staff_calendar(next_week, earlier=second))) == 2


def test_an_earlier_file_that_is_no_calendar_of_ours_is_ignored():
    foreign = b"BEGIN:VCALENDAR\r\nBEGIN:VEVENT\r\nUID:x\r\nEND:VEVENT\r\nEND:VCALENDAR\r\n"
    for earlier in (b"\xff rubbish", foreign, staff_calendar(FIRST)[:200]):
        assert len(uids(staff_calendar(FIRST, earlier))) == 3
