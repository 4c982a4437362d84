"""The flags of the monodromy solver, which several commands have."""

from __future__ import annotations

import argparse

from fewnomial.algebra.parsing import parse_number
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.errors import InputError


def add_loop_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("solving by monodromy (each of these implies --method monodromy)")
    group.add_argument("--start", metavar="X=1,Y=2,A=3", help="a solution, with its values of the parameters")
    group.add_argument("--count", type=int, metavar="N", help="how many solutions a generic member has")
    group.add_argument(
        "--symmetry",
        action="append",
        default=[],
        metavar="F1,F2,...",
        help="the images of the variables under a map that takes solutions to solutions",
    )
    group.add_argument("--no-trace", action="store_true", help="leave out the trace test")


def loop_options(arguments: argparse.Namespace) -> MonodromyOptions | None:
    """None if no such flag is given."""
    start = None
    if arguments.start is not None:
        start = {}
        for setting in arguments.start.split(","):
            name, equals, value = setting.partition("=")
            if not equals:
                raise InputError(f"--start takes NAME=VALUE,NAME=VALUE,..., not {setting!r}")
            start[name.strip()] = parse_number(value, f"--start {name.strip()}")
    symmetries = tuple(text.split(",") for text in arguments.symmetry)
    options = MonodromyOptions(start, arguments.count, symmetries, not arguments.no_trace)
    return None if options == MonodromyOptions() else options
