"""`fewnomial groebner`: a reduced Gröbner basis, with the dimension and the degree."""

from __future__ import annotations

import argparse
import time

from fewnomial.cli import DONE
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    keywords,
    print_json,
    read_with_modulus,
)
from fewnomial.ideals.ideal import Ideal
from fewnomial.ideals.orders import KINDS
from fewnomial.report.progress import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    add = parser.add_argument
    add("--order", choices=KINDS, default="grevlex", help="the monomial order (default: %(default)s)")
    add(
        "--block",
        action="append",
        default=[],
        metavar="X,...",
        help="variables above all later ones; repeatable",
    )
    add("--eliminate", action="append", default=[], metavar="X,...", help="remove these variables")
    add("--modulus", type=int, metavar="P", help="compute modulo this prime, below 2^31")
    add("--certify", action="store_true", help="prove the result")
    add_timeout_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    system, modulus = read_with_modulus(arguments)
    started = time.monotonic()
    with progress_bar() as progress:
        ideal = Ideal(
            system, modulus=modulus, certify=arguments.certify, progress=progress, **keywords(arguments)
        )
        if arguments.eliminate:
            ideal = ideal.eliminate(",".join(arguments.eliminate))
        basis = ideal.groebner_basis(arguments.order, blocks=arguments.block)
    if arguments.json:
        print_json(
            {
                "variables": ideal.variables,
                "order": basis.order,
                "modulus": ideal.modulus,
                "basis": list(basis.strings()),
                "dimension": basis.dimension,
                "degree": basis.degree,
                "proved": basis.proved,
                "seed": basis.seed,
                "seconds": round(time.monotonic() - started, 3),
            }
        )
        return DONE
    # The output is a system file.
    size = "no solutions" if basis.dimension < 0 else f"dimension {basis.dimension}, degree {basis.degree}"
    field = f" modulo {ideal.modulus}" if ideal.modulus else ""
    trust = (
        "proved" if basis.proved else f"right with high probability (seed {basis.seed}); --certify proves it"
    )
    print(f"# Reduced {basis.order} basis{field}, {len(basis)} polynomial{'s' * (len(basis) != 1)}: {size}.")
    print(f"# It is {trust}.")
    if ideal.variables:
        print(f"variables: {', '.join(ideal.variables)}")
    if free := [name for name, value in system.parameters.items() if value is None]:
        print(f"parameters: {', '.join(free)}")
    for line in basis.strings():
        print(line)
    return DONE
