"""The stored form of a component that is known by a witness set."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from fewnomial.algebra.building import system as make_system
from fewnomial.algebra.system import System
from fewnomial.homotopies.sliced import SlicedSystem
from fewnomial.io.stored.solutions import from_pairs, pairs
from fewnomial.runtime import Run
from fewnomial.varieties.witness import Witness
from fewnomial.varieties.witnessed import WitnessComponent


def encode(component: WitnessComponent) -> dict[str, Any]:
    return encode_witness(component.witness) | {
        "multiplicity": component.multiplicity,
        "seed": component.seed,
    }


def encode_witness(witness: Witness) -> dict[str, Any]:
    sliced = witness.sliced
    return {
        "unknowns": sliced.system.variables,
        "equations": [*map(str, sliced.system.equations)],
        "coordinates": [*map(str, sliced.coordinates)],
        # The coefficient height, by the name that files have always given it.
        "delicacy": sliced.coefficient_height,
        "slice": pairs(witness.slice),
        "high": pairs(witness.points[:, 0]),
        "low": pairs(witness.points[:, 1]),
        "lower": [pairs(witness.points[:, k]) for k in range(2, witness.points.shape[1])],
        "whole": witness.whole,
    }


def decode(fields: Mapping[str, Any], system: System) -> WitnessComponent:
    witness = decode_witness(fields)
    if len(witness.sliced.coordinates) != len(system.variables) or not witness.sliced.dimension:
        raise ValueError("a witness set does not fit its equations")
    known = {} if witness.whole is None else {"degree": len(witness.points)}
    return WitnessComponent(system, witness, fields["multiplicity"], Run.start(fields["seed"]), known)


def decode_witness(fields: Mapping[str, Any]) -> Witness:
    sliced = _sliced_system(
        *(tuple(fields[k]) for k in ("unknowns", "equations", "coordinates")), fields["delicacy"]
    )
    on = from_pairs(fields["slice"], len(sliced.coordinates) + 1)
    rows = [fields["high"], fields["low"], *fields.get("lower", ())]
    points = np.stack([from_pairs(row, len(sliced.system.variables) + 1) for row in rows], axis=1)
    fits = len(on) == sliced.dimension
    if not (fits and len(points) and np.isfinite(points).all() and np.isfinite(on).all()):
        raise ValueError("a witness set does not fit its equations")
    return Witness(sliced, on, points, fields["whole"])


@lru_cache(maxsize=4)
def _sliced_system(
    unknowns: tuple[str, ...],
    equations: tuple[str, ...],
    coordinates: tuple[str, ...],
    coefficient_height: int,
) -> SlicedSystem:
    """Components of one dimension mostly share theirs."""
    regular, mapping = (make_system(texts, variables=unknowns) for texts in (equations, coordinates))
    return SlicedSystem(regular, mapping.equations, int(coefficient_height))
