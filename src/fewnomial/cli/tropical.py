"""`fewnomial tropical`: the prevariety, initial forms, Puiseux series and membership."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING

from fewnomial.algebra.system import System
from fewnomial.cli import DONE, INCOMPLETE
from fewnomial.cli.plot_flags import add_plot_arguments, check_plot, write_plot
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    parse_point,
    print_json,
    read_system,
    warn,
)
from fewnomial.errors import InputError
from fewnomial.report.progress import progress_bar
from fewnomial.report.tropical import candidates_text, expansions_text, prevariety_text
from fewnomial.runtime import Run
from fewnomial.tropical.membership import tropical_contains
from fewnomial.tropical.pretropisms import Convention, affine_candidates, initial_forms, pretropisms
from fewnomial.tropical.series import puiseux_series

if TYPE_CHECKING:
    from fewnomial.tropical.series import Expansions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument("--max", action="store_true", help="the max convention (default: min)")
    parser.add_argument("--initial", metavar="W1,W2,...", help="give only the initial forms for this weight")
    parser.add_argument(
        "--contains", metavar="W1,W2,...", help="say only whether this weight is in the tropical variety"
    )
    parser.add_argument(
        "--onto", metavar="X,Y,...", help="with --contains: ask about the image in these coordinates"
    )
    parser.add_argument("--affine", action="store_true", help="add the candidates in coordinate subspaces")
    parser.add_argument("--series", action="store_true", help="add the tropisms and their Puiseux series")
    parser.add_argument(
        "--order", type=int, metavar="N", help="powers of t after the leading one (default: 4)"
    )
    parser.add_argument("--torus", action="store_true", help="only series in which no variable vanishes")
    add_timeout_argument(parser, "give up a step after this long")
    add_plot_arguments(parser, "fan", "tropical", "polytopes")


def run(arguments: argparse.Namespace) -> int:
    check_plot(arguments, unless=(arguments.initial or arguments.contains) and "--initial or --contains")
    if not arguments.series and (arguments.order is not None or arguments.torus):
        raise InputError("--order and --torus go with --series")
    if arguments.initial is not None and (arguments.series or arguments.affine):
        raise InputError("--initial goes with neither --series nor --affine")
    if arguments.contains is not None and (
        arguments.initial is not None or arguments.series or arguments.affine
    ):
        raise InputError("--contains goes with none of --initial, --series and --affine")
    if arguments.onto is not None and arguments.contains is None:
        raise InputError("--onto goes with --contains")
    system = read_system(arguments)
    convention: Convention = "max" if arguments.max else "min"
    if arguments.contains is not None:
        return _membership(system, convention, arguments)
    if arguments.initial is not None:
        initial = initial_forms(system, parse_point(arguments.initial, "--initial"), convention=convention)
        fields = {"variables": initial.variables, "initial_forms": list(map(str, initial.equations))}
        print_json(fields) if arguments.json else print(initial, end="")
        return DONE
    status = DONE
    with progress_bar() as progress:
        options = {name: getattr(arguments, name) for name in ("timeout", "threads")}
        options |= {"convention": convention, "progress": progress}
        fan = pretropisms(system, **options)
        members, texts = asdict(fan), [prevariety_text(fan)]
        if arguments.affine:
            candidates = affine_candidates(system, **options)
            members["candidates"] = list(map(asdict, candidates))
            texts.append(candidates_text(candidates, fan.variables))
        if arguments.series:
            options |= {} if arguments.order is None else {"order": arguments.order}
            result = puiseux_series(system, torus=arguments.torus, seed=arguments.seed, **options)
            members |= _series_fields(result)
            texts.append(expansions_text(result))
            status = INCOMPLETE if result.completeness == "incomplete" else DONE
    if arguments.json:
        print_json(members)
        for note in members.get("notes", ()):
            warn(note)
    else:
        print("\n\n".join(texts))
    write_plot(arguments, fan, system)
    return status


def _membership(system: System, convention: Convention, arguments: argparse.Namespace) -> int:
    weight, seed = parse_point(arguments.contains, "--contains"), Run.start(arguments.seed).seed
    options = {name: getattr(arguments, name) for name in ("onto", "timeout", "threads")}
    with progress_bar() as progress:
        inside = tropical_contains(
            system, weight, convention=convention, seed=seed, progress=progress, **options
        )
    if arguments.json:
        print_json({"contains": inside, "convention": convention, "seed": seed})
    else:
        shown = ", ".join(map(str, weight))
        print(
            f"({shown}) is {'' if inside else 'not '}in the tropical variety ({convention} convention); seed {seed}"
        )
    return DONE


def _series_fields(result: Expansions) -> dict[str, object]:
    plain = ("tropisms", "mere_pretropisms", "undecided", "completeness", "seed", "seconds", "notes")
    own = ("dimension", "parameters", "exponents", "terms", "zero_coordinates", "terminates", "exact")
    series = [
        {name: getattr(s, name) for name in own}
        | {"coefficients": [[[z.real, z.imag] for z in row] for row in s.coefficients.tolist()]}
        for s in result.series
    ]
    return {"series": series} | {name: getattr(result, name) for name in plain}
