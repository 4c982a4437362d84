"""`sweep --branches` and `--dynamics`. What follows branches is imported only if one of them is given."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterable, Iterator
from typing import Any

from fewnomial.algebra.system import System
from fewnomial.cli.family_flags import read_family
from fewnomial.cli.shared import FORMAT, read_subject
from fewnomial.errors import InputError
from fewnomial.families.family import Family
from fewnomial.families.sweep import Sweep, joined
from fewnomial.io.stored.storage import is_stored
from fewnomial.runtime.lazy import entry


def add_branch_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--branches",
        action="store_true",
        help="the instances are a path: keep each branch in its own columns",
    )
    parser.add_argument(
        "--dynamics",
        action="store_true",
        help="the same with stability: equation i is the rate of change of variable i",
    )


def read_swept(arguments: argparse.Namespace) -> tuple[System | Family, Any]:
    """What to sweep, and the system or network as it was written if branches are to be followed."""
    if not (arguments.branches or arguments.dynamics):
        return read_family(arguments), None
    if is_stored(arguments.file):
        raise InputError("--branches and --dynamics take the file of the equations, not a saved family")
    if arguments.points or arguments.real:
        raise InputError(
            "--branches and --dynamics have a table of their own, so --points and --real don't apply"
        )
    subject = read_subject(arguments)
    if isinstance(subject, System) and arguments.dynamics:
        entry("bifurcations.stability.declared_rates")(subject)
    return subject if isinstance(subject, System) else subject.system(), subject


def branch_pieces(parts: Iterable[Sweep], subject: Any, arguments: argparse.Namespace) -> Iterator[str]:
    """The number of columns is known only at the end, so the whole sweep is held in memory."""
    follow = entry("bifurcations.sweeps.follow_branches")
    found = follow(joined([*parts]), subject, dynamics=arguments.dynamics, positive=arguments.positive)
    if arguments.json or (arguments.output or "").lower().endswith(".json"):
        yield json.dumps({"format": FORMAT, **found.to_dict()}, allow_nan=False) + "\n"
    else:
        yield found.to_csv()
