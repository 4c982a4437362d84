"""Witness sets for components that are not reduced, or are known only by a point: deflate, and then track."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.algebra.balls import Ball, log2_size, to_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.evaluation.scaling import shifted
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.deflation import Root, find_root
from fewnomial.singularities.expansions import equations_of
from fewnomial.singularities.isosingular import deflated_system
from fewnomial.varieties.orbits import orbits
from fewnomial.varieties.sliced import SlicedSystem, balanced
from fewnomial.varieties.witness import Witness, near


def root_at(system: System, point: Sequence[Ball] | ComplexArray, bits: float, run: Run) -> Root:
    """The solution that is within 2^-bits of the point, on the scale of max(1, |x|)."""
    balls = [flint.acb(x) for x in (point.tolist() if isinstance(point, np.ndarray) else point)]
    return find_root(equations_of(system), balls, [abs(x.mid()).max(1) for x in balls], bits, run)


def sliced_at(
    root: Root, coordinates: Sequence[Polynomial], coefficient_height: int, *, own_scale: bool = False
) -> tuple[SlicedSystem, ComplexArray]:
    """Regular equations for the solutions that are as singular as the root, and their variables at it.

    They are scaled to suit their coefficients, or with `own_scale` the root.
    """
    deflated = deflated_system(root)
    sizes = (
        np.array([0 if x.is_zero() else round(log2_size(x)) for x in deflated.point]) if own_scale else None
    )
    system, mapping, shifts = balanced(deflated.system, coordinates, sizes)
    scaled = (x * flint.acb(2) ** -s for x, s in zip(deflated.point, shifts.tolist(), strict=True))
    return SlicedSystem(system, mapping, coefficient_height), np.array([*map(to_double, scaled)])


def grown(
    sliced: SlicedSystem, variables: ComplexArray, on: ComplexArray, among: ComplexArray, run: Run
) -> tuple[Witness, IntArray]:
    """The witness set through a point of a slice, and which rows of the scaled coordinates `among` are in it."""
    (orbit,) = orbits(sliced, on, sliced.lifted(variables[None], run), run)
    found = shifted(orbit.sliced.values(orbit.points, run), orbit.sliced.shifts - sliced.shifts)
    members = near(found[None], among, 1e-9).any(axis=1)
    return Witness.of(orbit), np.flatnonzero(members)
