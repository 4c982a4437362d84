"""`fewnomial real`: the dimension and the connected pieces of the real solutions."""

from __future__ import annotations

import argparse

from fewnomial.cli.plot_flags import add_plot_arguments, check_plot
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    conclude,
    keywords,
    print_json,
    read_system,
    write_output,
)
from fewnomial.io.atomic import check_writable
from fewnomial.real_sets.real_set import real_set
from fewnomial.real_sets.result import RealSet
from fewnomial.report.progress import progress_bar
from fewnomial.report.tables import number_text, table

_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument(
        "--csv", metavar="FILE", help="write the points of a curve here, arc by arc and in order"
    )
    add_timeout_argument(parser)
    add_plot_arguments(parser, "real")


def run(arguments: argparse.Namespace) -> int:
    check_plot(arguments)
    if arguments.csv is not None:
        check_writable(arguments.csv)
    system = read_system(arguments)
    with progress_bar() as progress:
        result = real_set(system, progress=progress, **keywords(arguments))
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(_text(result))
    if arguments.csv is not None:
        write_output([result.to_csv()], arguments.csv)
    return conclude(arguments, result, system)


def _text(result: RealSet) -> str:
    rows = [[str(k), *map(number_text, point)] for k, point in enumerate(result.points[:_SHOWN], 1)]
    header = ["#" if result.connected is None else "piece", *result.variables]
    parts = [repr(result), *[table(header, rows)] * bool(rows)]
    if len(result.points) > _SHOWN:
        parts.append(f"... and {len(result.points) - _SHOWN:,} more; --json gives all.")
    return "\n\n".join(parts)
