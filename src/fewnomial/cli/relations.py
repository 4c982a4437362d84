"""`fewnomial relations`"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import get_args

from fewnomial.algebra.system import System
from fewnomial.cli import DONE, INCOMPLETE
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    keywords,
    print_json,
    read_subject,
    warn,
)
from fewnomial.errors import InputError
from fewnomial.io.stored.components import component_fields
from fewnomial.report.progress import progress_bar
from fewnomial.sparse_relations.finding import RESTARTS, check_options, relations
from fewnomial.sparse_relations.lattice import integer_relations
from fewnomial.sparse_relations.result import Relations
from fewnomial.sparse_relations.search import Method
from fewnomial.varieties.decompose import decompose

_MAX_COMPONENTS = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    add = parser.add_argument
    add("--degree", type=int, metavar="D", help="the greatest degree (default: 2)")
    add("--terms", type=int, default=3, metavar="T", help="the most terms (default: %(default)s)")
    add("--monomials", metavar="M,...", help="only these monomials, such as 1,x,x*y")
    add("--all", action="store_true", help="keep the multiples and consequences of other relations")
    add("--with-multiplicity", action="store_true", help="vanish on a component's multiple structure too")
    add(
        "--integer",
        action="store_true",
        help="a basis of all with whole coefficients, of any number of terms",
    )
    add("--torus", action="store_true", help="only components on which no variable vanishes")
    add("--dimension", type=int, metavar="D", help="only components of this dimension")
    add(
        "--method",
        choices=get_args(Method),
        default="auto",
        help="default: exhaustive where that is affordable",
    )
    add(
        "--restarts",
        type=int,
        default=RESTARTS,
        metavar="N",
        help="restarts of the l1 search (default: %(default)s)",
    )
    add_timeout_argument(parser, "the limit for the decomposition, and for each component")


def run(arguments: argparse.Namespace) -> int:
    system = read_subject(arguments)
    system = system if isinstance(system, System) else system.rate_system()
    chosen = arguments.monomials is not None
    degree = 2 if arguments.degree is None and not chosen else arguments.degree
    check_options(degree, arguments.terms, chosen, arguments.method, arguments.restarts)
    if arguments.integer and (chosen or arguments.with_multiplicity or arguments.method != "auto"):
        raise InputError("--integer goes with none of --monomials, --with-multiplicity and --method")
    find: Callable[..., Relations] = integer_relations if arguments.integer else relations
    names = ("terms", "monomials", "all", "with_multiplicity", "method", "restarts")
    options = {
        name: getattr(arguments, name)
        for name in (*(() if arguments.integer else names), "timeout", "threads")
    }
    with progress_bar() as progress:
        shared = keywords(arguments, "torus", "dimension")
        components = decompose(system, progress=progress, **shared)
        if components.total > _MAX_COMPONENTS:
            raise system.error(
                f"there are {components.total:,} components; choose one in Python, from decompose"
            )
        found = [
            find(c, degree=degree, seed=components.seed, progress=progress, **options) for c in components
        ]
    pairs = list(zip(components, found, strict=True))
    if arguments.json:
        print_json(
            {
                "variables": components.variables,
                "components": [component_fields(c) | _relation_fields(result) for c, result in pairs],
                "completeness": components.completeness,
                "seed": components.seed,
                "notes": components.notes,
            }
        )
        for note in dict.fromkeys([*components.notes, *(note for result in found for note in result.notes)]):
            warn(note)
    else:
        sections = (f"Component {k}: {repr(c)[12:-1]}\n{result}" for k, (c, result) in enumerate(pairs, 1))
        print("\n\n".join([repr(components), *sections]))
    complete = components.completeness != "incomplete" and all(result.exhaustive for result in found)
    return DONE if complete else INCOMPLETE


def _relation_fields(result: Relations) -> dict[str, object]:
    return {
        "relations": [
            {"polynomial": r.text, "terms": r.terms, "degree": r.degree, "exact": r.exact}
            | ({} if r.exact else {"minimal_polynomials": [f and str(f) for f in r.minimal_polynomials]})
            for r in result
        ],
        "exhaustive": result.exhaustive,
        "exhaustive_terms": result.exhaustive_terms,
        "notes": result.notes,
    }
