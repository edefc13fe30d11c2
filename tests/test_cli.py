import csv
import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from scheduler.cli import main
from tests.builders import MONDAY, order, shop


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PRINTPLAN_PASSWORD", raising=False)
    Path("orders.csv").write_text("order,hours,quantity\nA,3,2\nB,2,3\n")
    Path("bad.csv").write_text("order,hours\nA,3\nB,tbd\n")


@pytest.fixture
def printplan(capsys):
    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_plan_writes_a_proved_plan_and_stores_nothing(printplan):
    code, out, _ = printplan(
        "plan orders.csv --printers 2 --start 2027-03-01T09:00 --out p.csv --json"
    )
    result = json.loads(out)
    assert (code, result["prints"], result["optimal"]) == (0, 5, True)
    assert result["makespan_seconds"] == result["lower_bound_seconds"] == 6 * 3600
    assert max(row["end"] for row in rows_of("p.csv")) == "2027-03-01 15:00:00"
    assert not Path("data").exists()


def test_plan_writes_each_format_that_is_asked_for(printplan):
    printplan("plan orders.csv --printers 2 --out p.xlsx --out p.ics --run-sheets s.html")
    starts = [Path(name).read_bytes()[:2] for name in ("p.xlsx", "p.ics", "s.html")]
    assert starts == [b"PK", b"BE", b"<!"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("plan orders.csv", "--printers"),
        ("plan --printers 2", "at least one order file"),
        ("plan orders.csv --printers 0", "number of printers"),
        ("plan missing.csv --printers 2", "missing.csv"),
        ("plan bad.csv --printers 2", "row 3"),
        ("plan orders.csv --shop missing.toml", "missing.toml"),
        ("plan orders.csv --printers 2 --out orders.csv", "would be overwritten"),
        ("plan orders.csv --printers 2 --out no/plan.csv", "cannot be written"),
        ("plan orders.csv --printers 2 --out plan.pdf", ".xlsx"),
        ("plan --stored", "Nothing has been saved"),
        ("restore orders.csv", "not a printplan backup"),
        ("--host 0.0.0.0", "PRINTPLAN_PASSWORD"),
        ("--data orders.csv", "data folder"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(printplan, line, cause):
    code, _, err = printplan(line)
    assert code == 2
    assert cause in err


def test_orders_lists_problems_and_skips_them_only_when_told(printplan):
    for flag, expected_code in (("", 2), ("--skip-bad-rows", 0)):
        code, out, err = printplan(f"orders bad.csv --json {flag}")
        shown = json.loads(out)
        assert (code, [line["seconds"] for line in shown["orders"]]) == (expected_code, [10800])
        assert [(p["file"], p["row"], p["column"]) for p in shown["problems"]] == [
            ("bad.csv", 3, "hours")
        ]
        assert "tbd" in err


def test_stored_work_can_be_backed_up_restored_and_planned(printplan, store):
    store.shop.edit(store.shop.get(), shop(1))
    store.orders.add([order("Kept", quantity=3)])
    store.attempts.start((1, 1), "P01", MONDAY)
    assert printplan("backup copy.db")[0] == printplan("restore copy.db --data other")[0] == 0
    printplan("plan --data other --start 2027-03-01T09:00 --out p.csv")
    assert [(row["copy"], row["start"][11:16]) for row in rows_of("p.csv")] in (
        [("2", "10:00"), ("3", "11:00")],
        [("3", "10:00"), ("2", "11:00")],
    )


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "scheduler", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "usage: printplan" in result.stdout
    assert not [name for name in ("numpy", "streamlit", "pandas") if name in result.stderr]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best_plan():
    rng = random.Random(1)
    Path("hard.csv").write_text(
        "seconds\n" + "".join(f"{rng.randint(9999, 99999)}\n" for _ in range(90))
    )
    Path("shop.toml").write_text(
        'printers = 9\nstaff = 1\nchangeover_minutes = 9\n[hours]\nmon = ["09:00-17:00"]'
    )
    screen, terminal = os.openpty()
    line = "plan hard.csv --shop shop.toml --time-limit 100 --out p.csv"
    with subprocess.Popen(
        [sys.executable, "-m", "scheduler", *line.split()], stderr=terminal
    ) as command:
        os.close(terminal)
        shown = b""
        while b"Ctrl-C keeps the best" not in shown:
            shown += os.read(screen, 1000)
        command.send_signal(signal.SIGINT)
        assert command.wait(60) == 0
    assert b"Stopped early" in os.read(screen, 10_000)
    os.close(screen)
    assert len(rows_of("p.csv")) == 90
