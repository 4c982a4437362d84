"""`fewnomial groebner`: a reduced Gröbner basis, with the dimension and the degree."""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from typing import Any

from fewnomial.cli import DONE
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    keywords,
    print_json,
    read_with_modulus,
)
from fewnomial.errors import InputError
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
    add("--radical", action="store_true", help="take the radical first; for finitely many solutions")
    add("--border-basis", action="store_true", help="also give the border basis")
    add("--multiplication-matrices", action="store_true", help="also give each variable's matrix")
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
        ideal = ideal.radical() if arguments.radical else ideal
        basis = ideal.groebner_basis(arguments.order, blocks=arguments.block)
        quotient = _quotient_ring(ideal, arguments)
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
                **quotient,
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
    for line in _comments(quotient):
        print(f"# {line}")
    return DONE


def _quotient_ring(ideal: Ideal, arguments: argparse.Namespace) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if (arguments.border_basis or arguments.multiplication_matrices) and arguments.block:
        raise InputError("a border basis and multiplication matrices take --order, but not --block")
    if arguments.border_basis:
        fields["border_basis"] = list(map(str, ideal.border_basis(arguments.order)))
    if arguments.multiplication_matrices:
        matrices = ideal.multiplication_matrices(arguments.order).items()
        fields["multiplication_matrices"] = {x: [list(map(str, row)) for row in rows] for x, rows in matrices}
    if fields:
        fields["standard_monomials"] = list(map(str, ideal.standard_monomials(arguments.order)))
    return fields


def _comments(fields: dict[str, Any]) -> Iterator[str]:
    if fields:
        yield f"Standard monomials: {', '.join(fields['standard_monomials'])}"
    if "border_basis" in fields:
        yield "Border basis:"
        yield from (f"  {f}" for f in fields["border_basis"])
    for name, rows in fields.get("multiplication_matrices", {}).items():
        yield f"Multiplication by {name}, a row for each standard monomial:"
        yield from (f"  [{', '.join(row)}]" for row in rows)
