"""Whatever a file holds, reading it gives orders or a message, and never another exception."""

import io
import zipfile

from hypothesis import given, settings
from hypothesis import strategies as st

from scheduler.intake.batch import read_documents
from scheduler.intake.choices import Choices
from scheduler.intake.documents import load
from tests.intake import files

NAMES = st.sampled_from(["a.csv", "a.gcode", "a.bgcode", "a.3mf", "a.zip", "a.xlsx", "a"])
WHOLE_FILES = [
    b'order,name,time,qty,due\nA,"x, y",2h,2,03/14/2027\nB,z,1:30,1,\nTotal,,3.5,3,\n',
    files.prusa_gcode(moves=2).encode(),
    files.bgcode(deflate=True, checksums=False),
    files.sliced_3mf(60, 70),
    files.ufp(),
    files.sl1(),
    files.zipped({"a.3mf": files.sliced_3mf(60), "b.csv": "minutes\n5"}, zipfile.ZIP_STORED),
]
CELLS = st.sampled_from(
    [
        "",
        "order",
        "Name",
        "minutes",
        "hours",
        "time",
        "Total time",
        "qty",
        "due",
        "Lineitem name",
        "Total",
        "h",
        "1",
        "0",
        "1,5",
        "1.250",
        "2h",
        "89d",
        "nan",
        "1e99",
        "3/4/27",
        "-",
        '"',
        "sep=;",
    ]
)


def check(name, data, unit=None):
    documents = load(name, io.BytesIO(data))
    outcomes = read_documents(documents, [Choices(answers={"unit": unit})] * len(documents))
    assert outcomes
    for outcome in outcomes:
        assert outcome.orders or outcome.problems or outcome.notes
        assert all(order.order and order.seconds > 0 for order in outcome.orders)
        assert all(str(problem).isprintable() for problem in outcome.problems)


@given(
    NAMES, st.sampled_from([b"", b"PK\x03\x04", b"GCDE", b"\xff\xfe", b"minutes\n"]), st.binary()
)
@settings(max_examples=150)
def test_arbitrary_bytes(name, start, rest):
    check(name, start + rest)


@given(NAMES, st.sampled_from(WHOLE_FILES), st.data())
@settings(max_examples=250)
def test_whole_files_with_bytes_changed_or_cut_off(name, whole, data):
    damaged = bytearray(whole)
    places = st.integers(0, len(whole) - 1)
    for at, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), max_size=4)):
        damaged[at] = byte
    check(name, bytes(damaged[: data.draw(st.none() | places)]))


@given(
    st.lists(st.lists(CELLS, max_size=5), max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from([None, "h"]),
)
@settings(max_examples=250)
def test_arbitrary_tables(rows, delimiter, unit):
    check("a.csv", "\n".join(map(delimiter.join, rows)).encode(), unit)
