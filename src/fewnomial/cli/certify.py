"""`fewnomial certify`"""

from __future__ import annotations

import argparse

from fewnomial.cli import DONE, INCOMPLETE
from fewnomial.cli.shared import add_common_arguments, add_timeout_argument, print_json, read_system
from fewnomial.errors import InputError
from fewnomial.io.conversion import read_solutions
from fewnomial.io.stored.certificates import certificate_fields
from fewnomial.report.certificates import certificates_text
from fewnomial.report.progress import progress_bar
from fewnomial.solving.certify import certify


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser, idle=["--seed"])
    parser.add_argument(
        "solutions", metavar="SOLUTIONS", help="a PHCpack or Bertini list, CSV, or the JSON of solve"
    )
    add_timeout_argument(parser)
    parser.epilog = "The exit status is 3 if a point is not certified."


def run(arguments: argparse.Namespace) -> int:
    if arguments.file == arguments.solutions == "-":
        raise InputError("only one of the two files can be standard input")
    system = read_system(arguments)
    points = read_solutions(arguments.solutions, system)
    with progress_bar() as progress:
        result = certify(
            system, points, timeout=arguments.timeout, threads=arguments.threads, progress=progress
        )
    if arguments.json:
        print_json({"variables": system.variables, **certificate_fields(result)})
    else:
        print(certificates_text(result))
    return DONE if result.certified.all() else INCOMPLETE
