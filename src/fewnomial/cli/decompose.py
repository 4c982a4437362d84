"""`fewnomial decompose`"""

from __future__ import annotations

import argparse
import sys

from fewnomial.cli.long_flags import add_long_run_arguments, long_run_from
from fewnomial.cli.plot_flags import add_plot_arguments, check_plot
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    conclude,
    keywords,
    read_system,
)
from fewnomial.io.atomic import check_writable
from fewnomial.io.stored.components import encode_decomposition
from fewnomial.io.stored.storage import document, save
from fewnomial.report.components import decomposition_text
from fewnomial.report.progress import progress_bar
from fewnomial.varieties.decompose import METHODS, decompose


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument("--method", choices=["auto", *METHODS], default="auto", help="default: the cheapest")
    parser.add_argument("--torus", action="store_true", help="only components on which no variable vanishes")
    parser.add_argument("--dimension", type=int, metavar="D", help="only components of this dimension")
    add_timeout_argument(parser)
    parser.add_argument("--output", metavar="FILE", help="save the components, which fewnomial.load reads")
    add_long_run_arguments(parser)
    add_plot_arguments(parser, "components", "curves")


def run(arguments: argparse.Namespace) -> int:
    check_plot(arguments)
    system = read_system(arguments)
    if arguments.output is not None:
        check_writable(arguments.output)
    with long_run_from(arguments, system), progress_bar() as progress:
        result = decompose(system, progress=progress, **keywords(arguments, "method", "torus", "dimension"))
    try:
        if arguments.output is not None:
            save(result, arguments.output)
    finally:
        if arguments.json:
            sys.stdout.writelines(document("decomposition", encode_decomposition(result, whole=False)))
        else:
            print(decomposition_text(result))
    return conclude(arguments, result, system)
