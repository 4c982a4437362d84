"""`fewnomial bifurcate`: where the real solutions change in number or stability."""

from __future__ import annotations

import argparse
import re

from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.parsing import parse_number
from fewnomial.algebra.system import System
from fewnomial.bifurcations.diagram import bifurcation
from fewnomial.bifurcations.maps import bifurcation_map
from fewnomial.bifurcations.result import Bifurcation, BifurcationMap
from fewnomial.cli.plot_flags import add_plot_arguments, check_plot
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    conclude,
    keywords,
    parse_values,
    print_json,
    read_subject,
    write_output,
)
from fewnomial.errors import InputError
from fewnomial.io.atomic import check_writable
from fewnomial.report.progress import progress_bar
from fewnomial.report.tables import number_text, table

_COORDINATES_SHOWN = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=LO:HI",
        help="the parameter and its range; two give a map",
    )
    parser.add_argument(
        "--positive", action="store_true", help="count only the positive solutions, as for a network"
    )
    parser.add_argument(
        "--dynamics",
        action="store_true",
        help="equation i is the rate of change of variable i: find the stability too",
    )
    parser.add_argument(
        "--csv", metavar="FILE", help="write the branches here, or the critical curves of a map"
    )
    add_timeout_argument(parser)
    add_plot_arguments(parser, "bifurcation", "map")


def run(arguments: argparse.Namespace) -> int:
    check_plot(arguments)
    if arguments.csv is not None:
        check_writable(arguments.csv)
    vary = dict(map(_range, arguments.vary))
    if len(vary) != len(arguments.vary) or len(vary) > 2:
        raise InputError("--vary takes one parameter, or two different ones")
    if both := parse_values(arguments.set).keys() & vary.keys():
        raise InputError(f"{min(both)} both varies and is given a value by --set")
    subject, find = read_subject(arguments), bifurcation if len(vary) == 1 else bifurcation_map
    with progress_bar() as progress:
        result = find(subject, vary, progress=progress, **keywords(arguments, "positive", "dynamics"))
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(
            repr(result),
            *(_diagram_tables(result) if isinstance(result, Bifurcation) else [_regions(result)]),
            sep="\n\n",
        )
    if arguments.csv is not None:
        write_output([result.to_csv()], arguments.csv)
    return conclude(arguments, result, subject if isinstance(subject, System) else None)


def _range(text: str) -> tuple[str, list[Exact]]:
    if not (found := re.fullmatch(r"([^=]+)=([^:]+):([^:]+)", text)):
        raise InputError(f"--vary takes NAME=LO:HI, not {text!r}")
    name = found[1].strip()
    return name, [parse_number(end, f"--vary {name}") for end in found.group(2, 3)]


def _diagram_tables(result: Bifurcation) -> list[str]:
    """The values have twelve digits, or all that are known if that doesn't tell them apart."""
    texts = {c.value: number_text(c.value, 12) for c in result.critical}
    known = {c.precise or c.value for c in result.critical}
    is_short = len(set(texts.values())) == len(known)
    dynamics, names = result.intervals[0].stable is not None, result.variables[:_COORDINATES_SHOWN]
    intervals = [
        [
            *(number_text(end, 12 if is_short else 17) for end in (i.lower, i.upper)),
            str(i.count),
            *[str(i.stable)] * dynamics,
        ]
        for i in result.intervals
    ]
    critical = [
        [texts[c.value] if is_short else c.precise or repr(c.value), c.kind]
        + ([""] * len(names) if c.point is None else [number_text(x, 8) for x in c.point[: len(names)]])
        for c in result.critical
    ]
    tables = [table(["from", "to", "solutions", *["stable"] * dynamics], intervals)]
    return tables + [table([result.parameter, "kind", *names], critical)] * bool(critical)


def _regions(result: BifurcationMap) -> str:
    dynamics = result.regions[0].stable is not None
    rows = [
        [
            str(k),
            *(number_text(x, 6) for x in region.point),
            str(region.count),
            *[str(region.stable)] * dynamics,
        ]
        for k, region in enumerate(result.regions, 1)
    ]
    return table(["region", *result.parameters, "solutions", *["stable"] * dynamics], rows)
