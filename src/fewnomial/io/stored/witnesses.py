"""The stored form of a component that is known by a witness set."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from fewnomial.algebra.building import system as make_system
from fewnomial.algebra.system import System
from fewnomial.io.stored.solutions import from_pairs, pairs
from fewnomial.runtime import Run
from fewnomial.varieties.carrier import SlicedSystem
from fewnomial.varieties.witness import Witness
from fewnomial.varieties.witnessed import WitnessComponent


def encode(component: WitnessComponent) -> dict[str, Any]:
    witness, carrier = component.witness, component.witness.carrier
    return {
        "unknowns": carrier.system.variables,
        "equations": [*map(str, carrier.system.equations)],
        "coordinates": [*map(str, carrier.coordinates)],
        "delicacy": carrier.coefficient_height,
        "slice": pairs(witness.slice),
        "high": pairs(witness.points[:, 0]),
        "low": pairs(witness.points[:, 1]),
        "whole": witness.whole,
        "multiplicity": component.multiplicity,
        "seed": component.seed,
    }


def decode(fields: Mapping[str, Any], system: System) -> WitnessComponent:
    carrier = _carrier(
        *(tuple(fields[k]) for k in ("unknowns", "equations", "coordinates")), fields["delicacy"]
    )
    on = from_pairs(fields["slice"], len(system.variables) + 1)
    points = np.stack(
        [from_pairs(fields[k], len(carrier.system.variables) + 1) for k in ("high", "low")], axis=1
    )
    fits = len(carrier.coordinates) == len(system.variables) and len(on) == carrier.dimension > 0
    if not (fits and len(points) and np.isfinite(points).all() and np.isfinite(on).all()):
        raise ValueError("a witness set does not fit its equations")
    witness = Witness(carrier, on, points, fields["whole"])
    known = {} if witness.whole is None else {"degree": len(points)}
    return WitnessComponent(system, witness, fields["multiplicity"], Run.start(fields["seed"]), known)


@lru_cache(maxsize=4)
def _carrier(
    unknowns: tuple[str, ...],
    equations: tuple[str, ...],
    coordinates: tuple[str, ...],
    coefficient_height: int,
) -> SlicedSystem:
    """Components of one dimension mostly share theirs."""
    regular, mapping = (make_system(texts, variables=unknowns) for texts in (equations, coordinates))
    return SlicedSystem(regular, mapping.equations, int(coefficient_height))
