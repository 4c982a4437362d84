"""The multiplicity of a component, from the dual space of one general point on a slice through it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray
from fewnomial.algebra.balls import Ball, log2_size, precision
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.scaling import balancing_shifts, coefficient_height, rescaled, term_range
from fewnomial.evaluation.tape import Tape, compile_tape
from fewnomial.homotopies.sliced import zero_bits
from fewnomial.runtime import OutOfTimeError, Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.dual import MAX_DIMENSION, DualSpace
from fewnomial.singularities.expansions import equations_of
from fewnomial.singularities.ranks import with_clear_gap

_SMALL_MULTIPLICITY = 8
"""A dual space of this size costs less than a membership test."""


def multiplicity_at(
    system: System, enclosure: Callable[[int], list[Ball]], dimension: int, bits: int, limit: int, run: Run
) -> int | None:
    """On `dimension` random hyperplanes through a solution. None if it is above `limit`, or is infinite."""
    shape = dimension, len(system.variables)
    slopes = (run.rng.integers(2**29, 2**30, shape) * run.rng.choice([-1, 1], shape)).tolist()

    def count(point: list[Ball], gap: int) -> int | None:
        units = [flint.arb(1) if x.is_zero() else abs(x).mid() for x in point]
        normals = [[flint.acb((c / u).mid()) for c, u in zip(row, units, strict=True)] for row in slopes]
        space = DualSpace(equations_of(system), point, gap, normals)
        space.grow(limit, run)
        return space.dimension if space.complete else None

    return with_clear_gap(enclosure, bits, count)


def multiplicity_unless_inside(
    measure: Callable[[int], int | None],
    larger: Iterable[Callable[[], bool]] | None,
    limit: int = MAX_DIMENSION,
) -> int:
    """The multiplicity of an irreducible set of solutions, or 0 if it lies inside a larger one.

    `measure(limit)` is None above its limit. `larger` has a membership test for each set that may hold this one, and
    is None if none can. A test that can't tell raises `UndecidedError` only if no other says yes.
    """
    if larger is not None and (multiplicity := measure(_SMALL_MULTIPLICITY)) is not None:
        return multiplicity
    failure = None
    for holds in larger or ():
        try:
            if holds():
                return 0
        except OutOfTimeError:
            raise
        except UndecidedError as error:
            failure = error
    if failure is not None or (multiplicity := measure(limit)) is None:
        raise failure or UndecidedError(f"it is above {MAX_DIMENSION}")
    return multiplicity


def undecided_note(dimension: int, error: UndecidedError) -> str:
    """What a result says of such a failure. Running out of time is raised again."""
    if isinstance(error, OutOfTimeError):
        raise error
    return f"in dimension {dimension}, a multiplicity is undecided, so that set may be no component: {error}"


def vanish_at(system: System, enclosure: Callable[[int], list[Ball]], bits: int) -> bool:
    """Whether the equations hold at a general point: to so many bits, and far below their least terms."""
    while True:
        point = enclosure(bits)
        with precision(bits + 64):
            if not all(value.contains(0) for value in equations_of(system).values(point)):
                return False
        needed = zero_bits(
            term_range(system.equations, system.variables, np.array([[*map(log2_size, point)]])) // 2
        )
        if needed <= bits:
            return True
        bits = needed


def coefficient_height_of(system: System) -> int:
    """That of its coefficients, once it is scaled."""
    plain = replace(system, equations=tuple(filter(None, system.equations)))
    scaled = rescaled(plain, balancing_shifts(plain))
    return coefficient_height(scaled.equations + scaled.nonzero)


def gradient_tape(system: System) -> Tape:
    """The Jacobian matrix of the equations, row by row."""
    entries: list[Polynomial] = [f.derivative(name) for f in system.equations for name in system.variables]
    return compile_tape(entries, system.variables, jacobian=False)


def clearly_reduced(gradients: Tape, point: ComplexArray, dimension: int, run: Run) -> BoolArray:
    """Whether doubles show the Jacobian matrix to have rank n - dimension or more, at each row of points."""
    count, n = point.shape
    if (rank := n - dimension) == 0 or rank > len(gradients.outputs) // n:
        return np.full(count, rank == 0)
    found = enclose(gradients, point, 1e-11 * np.abs(point), run)
    with np.errstate(all="ignore"):
        weights = np.where(point == 0, 1, np.abs(point))[:, None]
        matrices, errors, sizes = (
            a.reshape(count, -1, n) * weights for a in (found.centres, found.radii, found.scales)
        )
        lengths = np.maximum(sizes.max(axis=2, keepdims=True), 1e-290)
        matrices, errors = matrices / lengths, errors / lengths
    sound = np.isfinite(matrices + errors).all(axis=(1, 2))
    values = np.linalg.svd(np.where(sound[:, None, None], matrices, 0), compute_uv=False)
    return np.asarray(sound & (values[:, rank - 1] > 1e-9 + 10 * errors.sum(axis=(1, 2))))
