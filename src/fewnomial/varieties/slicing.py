"""A component's points on hyperplanes that the caller chooses: one slice, or a pencil across a curve."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fewnomial.algebra.arrays import ComplexArray, RealArray
from fewnomial.algebra.building import Expression, as_quotient
from fewnomial.algebra.numbers import approximate, log2_modulus, power_of_two
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import InputError, UndecidedError
from fewnomial.homotopies.sliced import SlicedSystem, arrived
from fewnomial.homotopies.slices import hyperplanes, random_slices
from fewnomial.runtime import Run
from fewnomial.varieties.witness import Witness

_DIRECTIONS = 3
_PATHS_AT_ONCE = 20_000


@dataclass(frozen=True, slots=True, eq=False)
class WitnessSet:
    """As many hyperplanes as a component's dimension, and its points on them, a row each."""

    hyperplanes: tuple[Polynomial, ...]
    points: ComplexArray


def polynomial_in(names: Sequence[str], given: Expression, label: str) -> Polynomial:
    quotient = as_quotient(given, label)
    f = quotient.numerator
    if quotient.excluded or any(e < 0 for _, e in f.monomial_factor()):
        raise InputError("this must be a polynomial, without division by a variable", source=label)
    if stray := [name for name in f.names if name not in names]:
        raise InputError(f"{stray[0]} is not one of the variables {', '.join(names)}", source=label)
    return f


def given_slice(given: Iterable[Expression] | None, names: Sequence[str], d: int) -> list[Polynomial] | None:
    """The caller's hyperplanes, for a component of dimension d."""
    if given is None:
        return None
    texts = [given] if isinstance(given, str | Polynomial) else given
    planes = [_linear(names, f, f"hyperplane {k}") for k, f in enumerate(texts, 1)]
    if len(planes) != d:
        raise InputError(f"a slice of this component takes {d} hyperplane{'s' * (d != 1)}, not {len(planes)}")
    return planes


def witness_set(
    witness: Witness, names: Sequence[str], planes: list[Polynomial] | None, run: Run
) -> WitnessSet:
    sliced = witness.sliced
    if planes is None:
        units = (
            Polynomial.variable(v) * power_of_two(-s)
            for v, s in zip(names, sliced.shifts.tolist(), strict=True)
        )
        values = sliced.values(witness.complete(run), run)
        return WitnessSet(hyperplanes(witness.slice, list(units)), witness.coordinates(values, run))
    on = np.array([_row(sliced, names, f)[0] for f in planes])
    if np.linalg.matrix_rank(on[:, 1:]) < len(planes):
        raise InputError("the hyperplanes must be independent")
    section = witness.section(on[None], run)
    return WitnessSet(tuple(planes), witness.coordinates(section.values[~section.infinite], run))


def trace_curve(
    witness: Witness, names: Sequence[str], form: Expression, levels: ArrayLike, run: Run
) -> ComplexArray:
    linear = _linear(names, form, "the pencil")
    try:
        heights = np.array(levels, np.complex128, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        heights = np.full(1, np.nan, np.complex128)
    if heights.ndim != 1 or not np.isfinite(heights).all():
        raise InputError("the values of the pencil are a list of finite numbers")
    row, unit = _row(witness.sliced, names, linear)
    general = row.copy()
    general[0] = random_slices(run, 1)[0]
    section = witness.section(general[None, None], run)
    if section.infinite.all():
        raise InputError(f"{linear} is constant on the curve, so its general value has no points")
    if not arrived(points := section.points[~section.infinite]).all():
        raise UndecidedError("the points on a general member of the pencil could not be told apart")
    slices = np.tile(row, (len(heights), 1, 1))
    slices[:, 0, 0] -= heights * unit
    values = Witness(witness.sliced, general[None], points, True).section(slices, run).values
    return witness.coordinates(values.mean(axis=1), run)


def real_points(witness: Witness, box: ArrayLike, count: int, run: Run) -> RealArray:
    n = len(witness.sliced.coordinates)
    try:
        low, high = np.broadcast_to(np.array(box, np.float64), (n, 2)).T
    except (TypeError, ValueError):
        raise InputError("the box is a pair (low, high), or one pair for each variable") from None
    if not (np.isfinite([low, high]).all() and (low < high).all()):
        raise InputError("each side of the box must run from a finite number to a greater one")
    if not isinstance(count, int | np.integer) or count < 1:
        raise InputError(f"the number of hyperplanes must be a whole number from 1 up, not {count!r}")
    sliced, rows = witness.sliced, []
    for _ in range(_DIRECTIONS):
        normal = run.rng.normal(size=n)
        normal /= np.abs(normal).sum()
        slopes = 2 * normal / (high - low)
        offsets = (2 * (np.arange(count) + run.rng.random()) / count - 1) + slopes @ (low + high) / 2
        rows.append(np.column_stack([-offsets, np.tile(slopes, (count, 1))]))
    slices = sliced.own_slice(np.concatenate(rows).astype(np.complex128), np.zeros(n, np.int64))[:, None]
    slices /= np.abs(slices[:, :, 1:]).max(axis=2, keepdims=True)
    found = []
    for part in np.array_split(slices, len(slices) * len(witness.complete(run)) // _PATHS_AT_ONCE + 1):
        ends = witness.regular_ends(part, run)
        values = sliced.values(ends[arrived(ends)], run)
        real = np.abs(values.imag).max(axis=1) <= 1e-13 * np.abs(values).max(axis=1)
        found.append(witness.coordinates(values[real], run).real)
    points = np.concatenate(found)
    return np.asarray(points[np.all((low <= points) & (points <= high), axis=1)])


def _linear(names: Sequence[str], given: Expression, label: str) -> Polynomial:
    if (f := polynomial_in(names, given, label)).degree() != 1:
        raise InputError(f"{f} is not of degree 1", source=label)
    return f


def _row(sliced: SlicedSystem, names: Sequence[str], f: Polynomial) -> tuple[ComplexArray, float]:
    """A hyperplane in the scaled coordinates, and the factor that brings its slopes near 1."""
    shifts = sliced.shifts.tolist()
    slopes = [
        f.derivative(name).constant_term * power_of_two(s) for name, s in zip(names, shifts, strict=True)
    ]
    unit = power_of_two(-round(max(log2_modulus(c) for c in slopes if c)))
    try:
        return np.array([complex(*approximate(c * unit, 64)) for c in (f.constant_term, *slopes)]), float(
            unit
        )
    except OverflowError:
        raise InputError(f"the hyperplane {f} is too far away for doubles") from None
