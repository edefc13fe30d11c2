"""What every benchmark prints: the machine, and Markdown tables that go straight into the docs."""

import os
import platform
from collections.abc import Iterable, Sequence
from pathlib import Path


def hardware() -> str:
    cpu_info = Path("/proc/cpuinfo")
    lines = cpu_info.read_text().splitlines() if cpu_info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor()
    return (
        f"{processor}, {os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}"
    )


def samples() -> Path:
    if not (folder := os.environ.get("PRINTPLAN_SAMPLES")):
        raise SystemExit("Skipped: PRINTPLAN_SAMPLES does not name the folder of public data.")
    return Path(folder)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(str(cell) for cell in row) + " |", flush=True)
    print()
