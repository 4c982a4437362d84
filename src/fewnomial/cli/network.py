"""`fewnomial network`"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from fewnomial.algebra.numbers import Rational, format_number
from fewnomial.cli import DONE, INCOMPLETE
from fewnomial.cli.binomial import binomiality_fields
from fewnomial.cli.plot_flags import add_plot_arguments, check_plot, write_plot
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    parse_values,
    print_json,
    warn,
    within_timeout,
)
from fewnomial.errors import InputError, UndecidedError
from fewnomial.io.reading import read_network
from fewnomial.networks.network import Network
from fewnomial.networks.steady import steady_states
from fewnomial.networks.structure import network_structure
from fewnomial.report.networks import network_text, steady_states_text, structure_text
from fewnomial.report.progress import progress_bar
from fewnomial.runtime import Run
from fewnomial.runtime.deadlines import deadline_after, time_left

if TYPE_CHECKING:
    from fewnomial.networks.steady import SteadyStates
    from fewnomial.networks.structure import NetworkStructure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument(
        "--only",
        type=lambda name: name.replace("_", "-"),
        choices=["equations", "structure", "steady-states"],
        help="the equations, and at most this part",
    )
    parser.add_argument(
        "--certify", action="store_true", help="also try to prove that no steady state is missing"
    )
    add_timeout_argument(parser, "give up after this long; the structure may take half of it")
    add_plot_arguments(parser, "states")


def run(arguments: argparse.Namespace) -> int:
    check_plot(
        arguments, unless=None if arguments.only in (None, "steady-states") else f"--only {arguments.only}"
    )
    if arguments.certify and arguments.only not in (None, "steady-states"):
        raise InputError(f"--certify is for the steady states, which --only {arguments.only} leaves out")
    with within_timeout(arguments):
        network = read_network(arguments.file, values=parse_values(arguments.set))
        network.reactions[0].rate  # noqa: B018
    seed = Run.start(arguments.seed, arguments.threads, timeout=arguments.timeout).seed
    options: dict[str, Any] = {"seed": seed, "threads": arguments.threads, "timeout": arguments.timeout}
    deadline = deadline_after(arguments.timeout)
    if deadline is not None and arguments.only is None:
        options["timeout"] /= 2
    fields, texts, notes, complete = (
        _network_fields(network),
        [network_text(network)],
        list(network.notes),
        True,
    )
    states = None
    if arguments.only in (None, "structure"):
        with progress_bar() as progress:
            structure = network_structure(network, progress=progress, **options)
        fields |= _structure_fields(structure)
        texts.append(structure_text(network, structure))
        complete = structure.binomiality.binomial is not None
        notes += [f"binomiality is undecided: {note}" for note in structure.binomiality.notes if not complete]
    if arguments.only in (None, "steady-states"):
        fields["steady_states"] = None
        missing = [name for name, value in network.parameters.items() if value is None]
        missing += [law.name for law in network.conservation_laws if law.total is None]
        try:
            if missing and arguments.only is None and arguments.plot is None:
                listed = ", ".join(missing[:8]) + ", ..." * (len(missing) > 8)
                notes.append(f"the steady states need values for {listed}; give them with --set NAME=VALUE")
            else:
                options["timeout"] = time_left(deadline)
                with progress_bar() as progress:
                    states = steady_states(network, certify=arguments.certify, progress=progress, **options)
                fields |= _state_fields(states)
                texts.append(steady_states_text(states))
                notes += states.notes if arguments.json else ()
                complete &= states.completeness != "incomplete"
        except UndecidedError as error:
            notes.append(f"the steady states are undecided: {error}")
            complete = False
    if arguments.json:
        print_json({**fields, "seed": seed, "notes": notes})
    else:
        print("\n\n".join(texts))
    for note in notes:
        warn(note)
    if states is not None:
        write_plot(arguments, states)
    return DONE if complete else INCOMPLETE


def _text(value: Rational | None) -> str | None:
    return None if value is None else format_number(value)


def _network_fields(network: Network) -> dict[str, object]:
    return {
        "species": network.species,
        "parameters": [{"name": name, "value": _text(value)} for name, value in network.parameters.items()],
        "initial": [_text(value) for value in network.initial.values()],
        "equations": network.equations,
        "conservation_laws": [
            {"polynomial": str(law.form), "name": law.name, "total": _text(law.total)}
            for law in network.conservation_laws
        ],
        "deficiency": network.deficiency,
        "mass_action": network.mass_action,
        "convention": network.convention,
    }


def _structure_fields(structure: NetworkStructure) -> dict[str, object]:
    found, example = structure.parametrization, structure.example
    return {
        "binomial": structure.binomiality.binomial,
        "binomiality": binomiality_fields(structure.binomiality),
        "parametrization": found
        and {"free": found.free, "expressions": dict(found.expressions), "conditions": found.conditions},
        "robust": dict(structure.robust),
        "exceptions": list(map(str, structure.exceptions)),
        "multistationary": structure.multistationary,
        "reason": structure.reason,
        "example": example
        and {
            "values": {name: _text(value) for name, value in example.values.items()},
            "states": [list(map(_text, state)) for state in example.states],
        },
    }


def _state_fields(states: SteadyStates) -> dict[str, object]:
    return {
        "steady_states": [
            {
                "point": s.point.tolist(),
                "stable": s.stable,
                "certified": s.certified,
                "multiplicity": s.multiplicity,
            }
            for s in states
        ],
        "completeness": states.completeness,
        "robust_at_these_rates": states.robust,
        "unknowns": states.unknowns,
        "paths": states.paths,
    }
