from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scheduler.intake.cells.dates import DateOrderNeeded, parse_date
from scheduler.intake.cells.decimals import DECIMAL_COMMA, DECIMAL_POINT, parse_number
from scheduler.intake.cells.durations import UnitNeeded, parse_duration, write_duration
from scheduler.intake.cells.values import parse_grams, parse_priority, parse_quantity
from scheduler.model import InputError
from scheduler.model.limits import MAX_PRINT_SECONDS

SPELLINGS = {
    108725: ["1d 6h 12m 5s", "1d6h12m5s", "P1DT6H12M5S", "30:12:05"],
    7260: ["2h1m", "2h01", "2 h 01", "2H 1M", "2 hrs, 1 min", "2 hours and 1 minute"],
    25260: ["7 hours 1 minute", "7 Std. 1 Min."],
    660: ["11min", "11 mins", "１１ min", "11\u00a0min", "0 days 00:11:00"],
    5400: ["1.5h", "1,5 h", "1.5 hrs", "PT1H30M", "1:30 h", "1,500 h"],
    7200: ["~2h", "2h+", "about 2 hours", "ca. 2h"],
    27840: ["7:44", "07:44:00"],
    135232: ["37:33:52"],
    93780: ["1 day, 2:03:00"],
    36000: ["9h 60m"],
    150: ["2:30 min", "2m30"],
}


@pytest.mark.parametrize(
    ("text", "seconds"), [(text, seconds) for seconds in SPELLINGS for text in SPELLINGS[seconds]]
)
def test_print_times_are_read_in_every_spelling(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *[(text, "not a print time") for text in ("2:307", "-", "NA", "tbd", "nan", "inf", "1:75")],
        *[(text, "not a print time") for text in ("2h 3h", "1½ h", "2 x 3h", "2027-03-01", "h")],
        ("1:30 pm", "not a length of time"),
        ("2-3h", "range"),
        ("2h to 3h", "range"),
        ("0s", "more than zero"),
        ("-5", "negative"),
        ("91d", "90 days"),
        ("", "missing"),
    ],
)
def test_what_is_no_print_time_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_duration(text)


def test_a_bare_number_needs_a_unit():
    with pytest.raises(UnitNeeded):
        parse_duration("90")


@given(st.integers(1, MAX_PRINT_SECONDS))
def test_any_print_time_survives_each_way_of_writing_it(seconds):
    hours, rest = divmod(seconds, 3600)
    clock, iso = f"{hours}:{rest // 60:02}:{rest % 60:02}", f"PT{hours}H{rest}S"
    for text in (write_duration(seconds), clock, iso, str(timedelta(seconds=seconds))):
        assert parse_duration(text) == seconds


@given(st.integers(1, 10**9))
def test_any_amount_survives_both_conventions(cents):
    english = f"{cents / 100:,.2f}"
    german = english.translate(str.maketrans(",.", ".,"))
    assert parse_number(english) == parse_number(german) == cents / 100


def test_a_number_that_reads_two_ways_follows_the_file_or_is_refused():
    assert parse_number("1.250", DECIMAL_POINT) == 1.25
    assert parse_number("1.250", DECIMAL_COMMA) == 1250
    with pytest.raises(InputError, match=r"could mean 1\.25 or 1250"):
        parse_number("1.250")


@given(st.datetimes(datetime(2000, 1, 1), datetime(2060, 1, 1)))
def test_any_moment_survives_each_way_of_writing_it(moment):
    moment = moment.replace(second=0, microsecond=0)
    for pattern, order in [
        ("%Y-%m-%dT%H:%M:%S", None),
        ("%Y/%m/%d %H:%M", "dmy"),
        ("%d.%m.%Y %H:%M", "dmy"),
        ("%m/%d/%y %I:%M %p", "mdy"),
        ("%a %d %b %Y, %H:%M", None),
        ("%B %d, %Y at %I:%M%p", None),
    ]:
        assert parse_date(moment.strftime(pattern), order) == moment


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("46461", date(2027, 3, 15)),
        ("46461.5", datetime(2027, 3, 15, 12)),
        ("20270315", date(2027, 3, 15)),
        ("15-Mar-27", date(2027, 3, 15)),
        ("15. März 2027", date(2027, 3, 15)),
        ("05/05/2027", date(2027, 5, 5)),
        ("2027-03-15 24:00", datetime(2027, 3, 16)),
        ("2027-03-15T09:00Z", datetime(2027, 3, 15, 9, tzinfo=UTC)),
        ("2027-03-15 09:00 -0500", datetime(2027, 3, 15, 9, tzinfo=timezone(-timedelta(hours=5)))),
    ],
)
def test_dates_in_rarer_spellings(text, expected):
    assert parse_date(text) == expected


@pytest.mark.parametrize(
    "text", ["2027-02-30", "Friday", "15 Mar", "27-03-04", "1900-01-01", "9999-12-31 24:00", "5"]
)
def test_what_is_no_whole_date_is_refused(text):
    with pytest.raises(InputError) as caught:
        parse_date(text)
    assert not isinstance(caught.value, DateOrderNeeded)


@pytest.mark.parametrize("text", ["0", "-1", "2.5", "two", "1e9", "-"])
def test_a_quantity_is_a_whole_number_within_the_limit(text):
    with pytest.raises(InputError):
        parse_quantity(text)


def test_weights_and_priorities_in_a_shops_words():
    assert [parse_grams(text) for text in ("12,5 g", "1.2kg", "-")] == [12.5, 1200, None]
    assert [parse_priority(text) for text in ("URGENT!", "High", "")] == ["rush", "high", "normal"]
    with pytest.raises(InputError, match="normal, high or rush"):
        parse_priority("1")


@given(st.text() | st.text("0123456789:.,-+/ dhmsPTapz²٣", max_size=24))
def test_any_text_gives_a_value_or_a_message(text):
    for parse in (parse_duration, parse_date, parse_quantity, parse_grams, parse_priority):
        try:
            parse(text)
        except InputError as error:
            assert str(error).endswith(".")
