"""The JSON forms of a family and of a monodromy group."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, get_args

import numpy as np

from fewnomial.algebra.numbers import parse_integer
from fewnomial.algebra.parsing import Source
from fewnomial.certification.completeness import Completeness
from fewnomial.errors import InputError
from fewnomial.evaluation.square import SquareSystem
from fewnomial.families.family import Family
from fewnomial.families.group import MonodromyGroup
from fewnomial.io.formats.poly import read_poly
from fewnomial.io.stored.solutions import from_pairs, pairs
from fewnomial.runtime import Run
from fewnomial.solving.members.generic import GenericMember, distinct_roots
from fewnomial.solving.presolve.simplify import presolve_family

_FIBRE_FIELDS = ("irregular", "completeness", "method", "reason", "finite")
_GROUP_FIELDS = (
    "lower_bound",
    "degree",
    "symmetric",
    "transitive",
    "primitive",
    "orbits",
    "blocks",
    "loops",
    "completeness",
)
_MAX_SHIFT = 10**6
# Python's json module refuses longer integers.
_LONGEST_NUMBER = 4300


def encode_family(family: Family) -> Iterator[str]:
    """The members of the JSON object. Values and points are divided by 2 to the `shifts`, as the tracker has them."""
    if family._general is not None:
        raise InputError(
            "a family with angles, roots, inequalities or a tolerance can't be saved; its sweeps can"
        )
    generic, square = family._generic, family._generic.square
    fields = {
        "system": str(family.system),
        "seed": family.seed,
        "seconds": family.seconds,
        **{name: getattr(generic, name) for name in (*_FIBRE_FIELDS, "notes")},
        "shifts": [*square.shifts.tolist(), *square.parameter_shifts.tolist()],
        "mixing": np.asarray(square.mixing).tolist(),
        "degree": family.degree,
        "paths": len(generic),
        "values": pairs(generic.values),
        "points": pairs(generic.roots.points),
    }
    yield json.dumps(fields, allow_nan=False)[1:-1]


def decode_family(fields: Mapping[str, Any]) -> Family:
    """The points are certified again, so a family whose equations or points were changed is refused."""
    system, run = read_poly(Source(fields["system"], "its system")), Run.start(fields["seed"])
    shifts, n = np.array(fields["shifts"], np.int64), len(system.variables)
    if shifts.shape != (n + len(system.parameters),) or np.abs(shifts).max() > _MAX_SHIFT:
        raise ValueError("its shifts don't fit its system")
    square = SquareSystem.of(
        presolve_family(system), run, shifts=shifts, mixing=np.array(fields["mixing"], np.int64)
    )
    values, points = (
        from_pairs([fields["values"]], len(system.parameters))[0],
        from_pairs(fields["points"], n),
    )
    roots = distinct_roots(square, points, values, run)
    if len(roots.points) != len(points) or not np.allclose(roots.points, points, rtol=1e-9, atol=1e-15):
        raise ValueError("its points are not distinct solutions of its system")
    generic = GenericMember(
        square, values, roots, notes=tuple(fields["notes"]), **{k: fields[k] for k in _FIBRE_FIELDS}
    )
    if (len(generic), len(generic.kept)) != (fields["paths"], fields["degree"]):
        raise ValueError("some of its points are missing")
    if generic.completeness not in get_args(Completeness):
        raise ValueError(f"{generic.completeness!r} is no kind of completeness")
    return Family(system, run.seed, float(fields["seconds"]), generic)


def encode_group(group: MonodromyGroup) -> Iterator[str]:
    """An order of more than 4300 digits is a string."""
    digits = str(Decimal(group.order))
    fields = {
        "order": group.order if len(digits) <= _LONGEST_NUMBER else digits,
        **{
            name: getattr(group, name)
            for name in (*_GROUP_FIELDS, "variables", "parameters", "seed", "seconds", "notes")
        },
        "generators": group.generators.tolist(),
        "values": pairs(group.values),
        "points": pairs(group.points),
    }
    yield re.sub(r"(?<=[-[ ])Infinity(?=[],])", "1e999", json.dumps(fields)[1:-1])


def decode_group(fields: Mapping[str, Any]) -> MonodromyGroup:
    points = from_pairs(fields["points"], len(fields["variables"]))
    return MonodromyGroup(
        values=from_pairs([fields["values"]], len(fields["parameters"]))[0],
        points=points,
        variables=tuple(fields["variables"]),
        parameters=tuple(fields["parameters"]),
        notes=tuple(fields["notes"]),
        generators=np.array(fields["generators"], np.int64).reshape(-1, len(points)),
        order=parse_integer(str(fields["order"])),
        orbits=tuple(map(tuple, fields["orbits"])),
        blocks=tuple(map(tuple, fields["blocks"])),
        **{name: fields[name] for name in ("loops", "completeness", "seed", "seconds")},
    )
