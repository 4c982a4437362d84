"""Values, Jacobians and what follows from them, at many points of the user's at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fewnomial.algebra.arrays import ComplexArray, RealArray
from fewnomial.algebra.building import Values, as_any_system
from fewnomial.algebra.numbers import nearest_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.tape import Tape, compile_tape
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import entry


def evaluate(system: System, points: ArrayLike, values: Values | None) -> ComplexArray:
    rows = as_points(points, system)
    return _shaped_like(points, _linearised(as_any_system(system, values), rows, ())[0], system)


def jacobian(system: System, points: ArrayLike, values: Values | None) -> ComplexArray:
    rows = as_points(points, system)
    return _shaped_like(points, _linearised(as_any_system(system, values), rows, system.variables)[1], system)


def condition_numbers(system: System, points: ArrayLike, values: Values | None) -> RealArray:
    rows = as_points(points, system)
    matrices = _equilibrated(_linearised(as_any_system(system, values), rows, system.variables)[1], rows)[0]
    finite, numbers = np.isfinite(matrices).all(axis=(1, 2)), np.full(len(rows), np.inf)
    if finite.any() and len(system.equations) >= len(system.variables):
        numbers[finite] = np.linalg.cond(matrices[finite]).real
    return np.asarray(_shaped_like(points, numbers + 0j, system).real)


def sensitivities(system: System, points: ComplexArray) -> ComplexArray:
    """The derivatives of regular solutions by the parameters, from the implicit function theorem."""
    n = len(system.variables)
    both = _linearised(system, points, (*system.variables, *system.parameters))[1]
    matrices, lengths, units = _equilibrated(both[..., :n], points)
    result = np.full((len(points), n, len(system.parameters)), np.nan, np.complex128)
    rows = np.flatnonzero(np.isfinite(matrices).all(axis=(1, 2)))
    result[rows] = -units[rows, :, None] * (
        np.linalg.pinv(matrices[rows], rtol=0) @ (both[..., n:] / lengths)[rows]
    )
    return result


def as_points(points: ArrayLike, system: System) -> ComplexArray:
    """A row for each point. With one variable, a flat list may hold several points."""
    n = len(system.variables)
    try:
        array = np.array(points, np.complex128, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise InputError("the points must be an array of numbers, with a row for each") from None
    if array.ndim == 1 and (n == 1 or len(array) in (0, n)):
        return array.reshape(-1, n)
    if array.ndim != 2 or array.shape[1] != n:
        raise InputError(
            f"each point takes {n} coordinates ({', '.join(system.variables)}), but the shape is {array.shape}"
        )
    return array


def _shaped_like(points: ArrayLike, result: ComplexArray, system: System) -> ComplexArray:
    single = np.ndim(points) == (1 if len(system.variables) > 1 else 0) and len(result) == 1
    return np.asarray(result[0] if single else result)


def _equilibrated(matrices: ComplexArray, points: ComplexArray) -> tuple[ComplexArray, RealArray, RealArray]:
    """The scaled matrices, the lengths that their rows had, and the units of the variables."""
    with np.errstate(all="ignore"):
        units = np.maximum(np.abs(points), 1)
        lengths = np.linalg.norm(matrices * units[:, None], axis=2, keepdims=True)
        lengths[lengths == 0] = 1
        return matrices * units[:, None] / lengths, lengths, units


def _linearised(system: System, points: ComplexArray, by: Sequence[str]) -> tuple[ComplexArray, ComplexArray]:
    if any(value is None for value in system.parameters.values()):
        # This raises the usual error, unless the parameter occurs nowhere.
        system.substituted()
    fixed = np.array([nearest_double(value or 0) for value in system.parameters.values()], np.complex128)
    return Evaluator(system).linearised(points, fixed, by)[:2]


class Evaluator:
    """A system's equations in doubles, functions included. Parameters and calls are inputs of the tape."""

    def __init__(self, system: System) -> None:
        self._system, self._run = system, Run.start(0, 1)
        self._tapes: dict[tuple[int, ...], tuple[Tape, RealArray]] = {}
        self._calls: list[Any] = []
        if any(f.dependents for f in system.equations):
            self._calls = entry("algebra.functions.calls_in")(*system.equations)
        self._names = (*system.variables, *system.parameters, *self._calls)

    def linearised(
        self,
        points: ComplexArray,
        values: ComplexArray,
        by: Sequence[str] | None = None,
        least: RealArray | None = None,
    ) -> tuple[ComplexArray, ComplexArray, RealArray]:
        """The values, the derivatives by some names (by default the variables), and the sizes of the terms.

        Given the `least` sizes of the coordinates, the terms are taken at those, and at sines and cosines of 1 or more.
        """
        by = self._system.variables if by is None else by
        columns = [self._names.index(name) for name in by]
        first = points.shape[1] + len(values)
        inputs = np.hstack(
            [points, np.tile(values, (len(points), 1)), np.ones((len(points), len(self._calls)))]
        )
        # The derivatives of all inputs by the chosen ones.
        chain = np.tile(
            np.eye(len(self._names), dtype=np.complex128)[:, columns],
            (len(points) if self._calls else 1, 1, 1),
        )
        with np.errstate(all="ignore"):
            for _, level in groupby(enumerate(self._calls, first), key=lambda item: item[1].depth):
                places, calls = zip(*level, strict=True)
                inner, slopes, _ = self._outputs(tuple(call.argument for call in calls), inputs, bool(by))
                for k, (j, call) in enumerate(zip(places, calls, strict=True)):
                    inputs[:, j], slope = call.in_doubles(inner[:, k])
                    if by:
                        chain[:, j] = slope[:, None] * (slopes[:, k : k + 1] @ chain)[:, 0]
            found, slopes, scales = self._outputs(self._system.equations, inputs, bool(by))
            if least is not None:
                periodic = [call.function in ("sin", "cos") for call in self._calls]
                floors = np.hstack([least, np.tile([*np.zeros(len(values)), *periodic], (len(points), 1))])
                inputs = np.maximum(np.abs(inputs), floors) + 0j
                scales = np.maximum(scales, self._outputs(self._system.equations, inputs, False)[2])
            return found, slopes @ chain if self._calls and by else slopes[..., columns], scales

    def _outputs(
        self, polynomials: tuple[Polynomial, ...], inputs: ComplexArray, derivatives: bool
    ) -> tuple[ComplexArray, ComplexArray, RealArray]:
        if (key := (derivatives, *map(id, polynomials))) not in self._tapes:
            # Hashing long polynomials takes longer than evaluating them.
            self._tapes[key] = _tape(polynomials, self._names, derivatives)
        tape, poles = self._tapes[key]
        discs, count = enclose(tape, inputs, 0.0, self._run), len(polynomials)
        values, scales = discs.centres[:, :count], discs.scales[:, :count]
        slopes = discs.centres[:, count:].reshape(len(inputs), count, len(self._names) * derivatives)
        if poles.any():
            # The tape has each equation times the monomial that clears its negative powers.
            below = (inputs[:, None] ** poles).prod(axis=2)
            if derivatives:
                slopes = slopes - values[..., None] * np.where(poles > 0, poles / inputs[:, None], 0)
                slopes /= below[..., None]
            values, scales = values / below, scales / np.abs(below)
        return values, slopes, scales


@lru_cache(maxsize=16)
def _tape(
    equations: tuple[Polynomial, ...], names: tuple[str, ...], derivatives: bool
) -> tuple[Tape, RealArray]:
    poles = [f.graph.poles for f in equations]
    tape = compile_tape(
        [f.over(m) for f, m in zip(equations, poles, strict=True)], names, jacobian=derivatives
    )
    orders = np.array([[-dict(m).get(name, 0) for name in names] for m in poles]).reshape(
        len(equations), len(names)
    )
    return replace(
        tape, outputs=np.concatenate([tape.outputs, tape.jacobian]), jacobian=tape.jacobian[:0]
    ), orders
