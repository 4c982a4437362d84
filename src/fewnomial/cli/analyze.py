"""`fewnomial analyze`"""

from __future__ import annotations

import argparse
import json
import os
import re
import sys
import time

from fewnomial.analysis.analyze import BUDGET, scheduled
from fewnomial.analysis.result import Analysis
from fewnomial.cli import DONE, INCOMPLETE
from fewnomial.cli.shared import FORMAT, add_common_arguments, parse_values, read_subject, warn, write_output
from fewnomial.io.atomic import check_writable
from fewnomial.report.analyses import analysis_text
from fewnomial.report.page import page
from fewnomial.report.progress import progress_bar
from fewnomial.runtime import Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument(
        "--budget",
        type=float,
        default=BUDGET,
        metavar="SECONDS",
        help="stop after this long (default: %(default)g)",
    )
    parser.add_argument("--html", metavar="FILE", help="also write one self-contained page, with pictures")
    parser.epilog = "The exit status is 3 if something that applies is left unfinished."


def run(arguments: argparse.Namespace) -> int:
    began = time.monotonic()
    if arguments.html is not None:
        check_writable(arguments.html)
    values = parse_values(arguments.set)
    subject = read_subject(arguments)
    if arguments.file == "-":
        # Waiting for another program, or for the keyboard, is not part of the budget.
        began = time.monotonic()
    with progress_bar() as progress:
        run = Run.start(arguments.seed, arguments.threads, progress)
        schedule = scheduled(subject, values, arguments.budget, run, began)
        interrupted = False
        try:
            schedule.finish()
        except KeyboardInterrupt:
            interrupted = True
    _show(result := schedule.result(), arguments.json)
    if interrupted:
        raise KeyboardInterrupt
    if arguments.html is not None:
        write_output([page(result)], arguments.html)
    return INCOMPLETE if result.unfinished else DONE


def _show(result: Analysis, as_json: bool) -> None:
    if as_json:
        fields = {name: getattr(result, name) for name in ("completeness", "budget", "seed", "seconds")}
        unfinished = [entry._asdict() for entry in result.unfinished]
        text = json.dumps(
            {"format": FORMAT, "kind": "analysis", **result, "unfinished": unfinished, **fields}
        )
        # A part too large for a double is written 1e999, as `solve` does.
        print(re.sub(r'("(?:\\.|[^"\\])*")|Infinity', lambda found: found[1] or "1e999", text))
        for entry in result.unfinished:
            warn(f"{entry.what[0].lower()}{entry.what[1:]}: {entry.why}")
    else:
        styled = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        print(analysis_text(result, bold=styled))
    sys.stdout.flush()
