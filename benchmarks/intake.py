"""How fast order files are read, beside the time that pandas takes just to load their cells."""

import csv
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import pandas as pd
import xlsxwriter

from benchmarks.report import hardware, print_table
from scheduler import read_orders

ROWS = 100_000
GCODE_MB = 300
REPEATS = 3
HEADER = ("order", "name", "Print time", "quantity", "material", "due", "priority")


def order_rows() -> list[tuple[str | int, ...]]:
    """Every order number differs, and so do most print times."""
    rng, monday = random.Random(0), datetime(2027, 3, 1)
    return [
        (
            f"A{number:06}",
            f"Part {rng.randrange(5000)}",
            f"{rng.randrange(48)}h {rng.randrange(60)}m {rng.randrange(1, 60)}s",
            1,
            rng.choice(["PLA black", "PLA white", "PETG grey"]),
            f"{monday + timedelta(hours=rng.randrange(24 * 90)):%Y-%m-%d %H:%M}",
            rng.choice(["", "", "high", "rush"]),
        )
        for number in range(ROWS)
    ]


def write_files(folder: Path) -> None:
    rows = [HEADER, *order_rows()]
    with (folder / "orders.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    with xlsxwriter.Workbook(folder / "orders.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    moves = (b"G1 X10.5 Y20.25 E0.4\n" * 50_000)[: 2**20]
    with (folder / "large.gcode").open("wb") as file:
        file.writelines([moves] * GCODE_MB)
        file.write(b"\n; estimated printing time (normal mode) = 2d 3h 4m 5s\n")


def median_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def main() -> None:
    print(hardware(), end="\n\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder)
        table, workbook = folder / "orders.csv", folder / "orders.xlsx"
        command = [sys.executable, "-m", "scheduler", "orders", str(folder / "large.gcode")]
        cases = [
            (
                f"CSV, {ROWS:,} rows",
                partial(read_orders, table),
                "`pandas.read_csv`",
                partial(pd.read_csv, table),
            ),
            (
                f"XLSX, {ROWS:,} rows",
                partial(read_orders, workbook),
                "`pandas.read_excel` with calamine",
                partial(pd.read_excel, workbook, engine="calamine"),
            ),
            (
                f"G-code, {GCODE_MB} MB, `printplan orders`",
                partial(subprocess.run, command, check=True, capture_output=True),
                "starting Python",
                partial(subprocess.run, [sys.executable, "-c", "pass"], check=True),
            ),
        ]
        rows = []
        for case, work, peer, peer_work in cases:
            ours, theirs = median_seconds(work), median_seconds(peer_work)
            rows.append((case, f"{ours:.2f} s", peer, f"{theirs:.2f} s", f"{ours / theirs:.1f}×"))
        print_table(("File", "printplan", "Peer", "Peer's time", "Ratio"), rows)


if __name__ == "__main__":
    main()
