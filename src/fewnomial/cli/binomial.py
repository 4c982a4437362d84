"""`fewnomial binomial`"""

from __future__ import annotations

import argparse

from fewnomial.algebra.system import System
from fewnomial.cli import DONE, INCOMPLETE
from fewnomial.cli.shared import add_common_arguments, keywords, parse_values, print_json, read_subject, warn
from fewnomial.report.progress import progress_bar
from fewnomial.toric.binomiality.decide import TIMEOUT, binomial
from fewnomial.toric.binomiality.result import Binomiality, collected


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument(
        "--timeout",
        type=float,
        default=TIMEOUT,
        metavar="SECONDS",
        help="leave it undecided after this long (default: %(default)g)",
    )


def run(arguments: argparse.Namespace) -> int:
    values = parse_values(arguments.set)
    system = read_subject(arguments)
    if not isinstance(system, System):
        chosen = {name: value for name, value in values.items() if name in system.parameters}
        system = system.rate_system(generic=True).with_values(chosen)
    with progress_bar() as progress:
        result = binomial(system, progress=progress, **keywords(arguments))
    if arguments.json:
        print_json(binomiality_fields(result))
        for note in result.notes:
            warn(note)
    else:
        print(result)
    return INCOMPLETE if result.binomial is None else DONE


def binomiality_fields(result: Binomiality) -> dict[str, object]:
    return {
        "binomial": result.binomial,
        "method": result.method,
        "proved": result.proved,
        "variables": result.variables,
        "parameters": result.parameters,
        "generators": [collected(f, result.variables) for f in result.generators],
        "remaining": [collected(f, result.variables) for f in result.remaining],
        "assumed_nonzero": list(map(str, result.assumed_nonzero)),
        "modulus": result.modulus,
        "values": dict(result.values),
        "seed": result.seed,
        "seconds": round(result.seconds, 3),
        "notes": result.notes,
    }
