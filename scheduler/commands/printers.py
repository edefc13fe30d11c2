"""`printplan printers`: ask each linked printer once what it is doing."""

import json
from argparse import ArgumentParser, Namespace


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def run(options: Namespace) -> None:
    # Imported late, as every command loads this module for its arguments.
    from scheduler.commands.files import existing_store, printable
    from scheduler.service.following.linking import ask_printers
    from scheduler.service.following.live import report_words

    reports = ask_printers(existing_store(options))
    if options.json:
        rows = [
            {
                "printer": printer,
                "state": report.state,
                "file": report.file or None,
                "seconds_left": report.seconds_left,
                "materials": report.materials,
                "problem": report.problem or None,
            }
            for printer, report in reports.items()
        ]
        print(json.dumps(rows))
        return
    if not reports:
        print("No printer is linked. Link one on the Shop page, or with: printplan link")
    width = max(map(len, reports), default=0)
    for printer, report in reports.items():
        loaded = f" Loaded: {', '.join(report.materials)}." if report.materials else ""
        print(printable(f"{printer:{width}}  {report_words(report)}{loaded}"))
