import json
from pathlib import Path

import pytest
from icalendar import Calendar

from scheduler.cli import main

PLAN = "plan orders.csv --printers 1 --start 2027-03-01T09:00 --time-limit 0.2"


@pytest.fixture(autouse=True)
def orders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(
        "order,hours,due\nTight,2,2027-03-01 11:10\nEasy,1,2027-03-09\nEasy,1,2027-03-10\nFree,1,\n"
    )


def test_each_shipment_gets_its_chance_and_status(capsys):
    assert main(f"{PLAN} --aim on-time --json".split()) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["aim"], result["late_prints"]) == ("on-time", 0)
    statuses = [(each["order"], each["status"]) for each in result["shipments"]]
    assert statuses == [("Tight", "at risk"), ("Easy", "on time"), ("Easy", "on time")]
    assert 0.1 < result["shipments"][0]["chance"] < 0.9

    assert main(PLAN.split()) == 0
    text = capsys.readouterr().out
    assert "Tight is at risk." in text and "nobody re-plans" in text
    assert text.count("over 99%  on time") == 2


def test_writing_over_a_calendar_cancels_the_tasks_that_are_gone():
    assert main(f"{PLAN} --out tasks.ics".split()) == 0
    Path("orders.csv").write_text("order,hours\nFree,1\n")
    assert main(f"{PLAN} --out tasks.ics".split()) == 0
    events = Calendar.from_ical(Path("tasks.ics").read_bytes()).events
    assert [event.get("status") for event in events] == [None, None, *["CANCELLED"] * 3]
