"""Witness sets for components that are not reduced, or are known only by a point: deflate, and then track."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.algebra.balls import Ball, log2_size, to_double
from fewnomial.algebra.linear import independent
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.orbits import orbits
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.scaling import balanced, shifted
from fewnomial.homotopies.sliced import SlicedSystem, zero_bits
from fewnomial.runtime import OutOfTimeError, Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.deflation import Root, find_root
from fewnomial.singularities.expansions import equations_of
from fewnomial.singularities.isosingular import deflated_system
from fewnomial.varieties.multiplicity import coefficient_height_of
from fewnomial.varieties.witness import Witness, near


def root_at(system: System, point: Sequence[Ball] | ComplexArray, bits: float, run: Run) -> Root:
    """The solution that is within 2^-bits of the point, on the scale of max(1, |x|)."""
    balls = [flint.acb(x) for x in (point.tolist() if isinstance(point, np.ndarray) else point)]
    return find_root(equations_of(system), balls, [abs(x.mid()).max(1) for x in balls], bits, run)


def sliced_at(
    root: Root, coordinates: Sequence[Polynomial], coefficient_height: int, *, own_scale: bool = False
) -> tuple[SlicedSystem, ComplexArray]:
    """Regular equations for the solutions that are as singular as the root, and a row of their variables at it.

    They are scaled to suit their coefficients, or with `own_scale` the root.
    """
    deflated = deflated_system(root)
    sizes = (
        np.array([0 if x.is_zero() else round(log2_size(x)) for x in deflated.point]) if own_scale else None
    )
    system, mapping, shifts = balanced(deflated.system, coordinates, sizes)
    scaled = (x * flint.acb(2) ** -s for x, s in zip(deflated.point, shifts.tolist(), strict=True))
    return SlicedSystem(system, mapping, coefficient_height), np.array([[*map(to_double, scaled)]])


def grown(
    sliced: SlicedSystem, variables: ComplexArray, on: ComplexArray, among: ComplexArray, run: Run
) -> tuple[Witness, IntArray]:
    """The witness set through a point of a slice, and which rows of the scaled coordinates `among` are in it."""
    (orbit,) = orbits(sliced, on, sliced.lifted(variables, run), run)
    found = shifted(orbit.sliced.values(orbit.points, run), orbit.sliced.shifts - sliced.shifts)
    members = near(found[None], among, 1e-9).any(axis=1)
    return Witness.of(orbit), np.flatnonzero(members)


def lean(system: System) -> System:
    """Without equations that are combinations of others, which deflation would have to find out about."""
    return replace(system, equations=tuple(independent(system.equations) or ()))


def witness_through(
    system: System, enclosure: Callable[[int], list[Ball]], dimension: int, run: Run
) -> Witness:
    """For a component of which `enclosure(bits)` gives a general point."""
    bits = zero_bits(coefficient_height_of(system))
    root = root_at(lean(system), enclosure(bits), bits / 2, run)
    if len(root.jet.free) != dimension:
        raise UndecidedError("deflation found no regular equations for the component")
    return witness_at(system, root, run)


def witness_at(system: System, root: Root, run: Run) -> Witness:
    """For the component that has the root as a smooth point."""
    coordinates = [*map(Polynomial.variable, system.variables)]
    try:
        return Witness.through(*sliced_at(root, coordinates, coefficient_height_of(system)), run)
    except OutOfTimeError:
        raise
    except UndecidedError:
        # The point can be too far from the scale that the coefficients suggest for a path to get there.
        return Witness.through(
            *sliced_at(root, coordinates, coefficient_height_of(system), own_scale=True), run
        )
