"""The paper's Table 1 run again, as on the Lab page: `python -m benchmarks.table_one`."""

from benchmarks.report import hardware, print_table
from scheduler.lab.table_one import COLUMNS, table_one, verdict
from scheduler.search.control import Control


def main() -> None:
    *_, (rows, _) = table_one(Control())
    print(f"{hardware()}\n")
    print_table(COLUMNS, rows)
    print(verdict(rows))


if __name__ == "__main__":
    main()
