"""Regular equations for a variety, on which its points can be carried from one slice to another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import compress

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.algebra.balls import Ball, BallMatrix, precision
from fewnomial.algebra.numbers import Rational, log2_modulus
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.krawczyk import isolate
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.ball_tape import rough_inverse, times, widened
from fewnomial.evaluation.clusters import first_of_each_cluster, overlapping_pairs
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.scaling import balancing_shifts, rescaled, shifted
from fewnomial.evaluation.tape import Tape
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.tracking.homotopy import Homotopy, ParameterPath
from fewnomial.tracking.paths import Paths, Settings, Status, advance, track
from fewnomial.tracking.precision import pair_to_balls
from fewnomial.varieties.slices import (
    Tapes,
    between,
    key_weights,
    random_slices,
    rows_of,
    tapes_of,
)

# Two components can differ only in the sign of a very small coordinate, so each is measured by its own size.
# That fails for one that is 0 all along, or tends to 0 by cancellation.
USUAL = Settings(floor=1e-100, depth=1e-13, steps=1500)
CAREFUL = USUAL.careful()
EXTENDED = replace(CAREFUL, extended=True, depth=1e-24)
ABSOLUTE = replace(EXTENDED, floor=1e-4)
_POLISH = replace(ABSOLUTE, depth=2.0)
"""Already too deep at the start, so that the tracker only corrects the point."""
_WORK_FOR_THREADS = 50_000
"""A smaller batch, in paths times the cost of a step, is done before a thread would have started."""
_POLISHED = 1e-19
"""Newton's method gets this far in double-doubles only at a regular point."""


def combinations(equations: Sequence[Polynomial], count: int, run: Run) -> list[Polynomial]:
    """The first `count` of the equations, each plus a random combination of the others."""
    shape = count, len(equations) - count
    factors = run.rng.integers(2**19, 2**20, shape) * run.rng.choice([-1, 1], shape)
    return [
        Polynomial.sum([f, *(g * Fraction(c, 2**20) for g, c in zip(equations[count:], row, strict=True))])
        for f, row in zip(equations, factors.tolist(), strict=False)
    ]


def power_of_two(exponent: int) -> Rational:
    return 1 << exponent if exponent >= 0 else Fraction(1, 1 << -exponent)


def balanced(
    system: System, coordinates: Sequence[Polynomial], shifts: IntArray | None = None
) -> tuple[System, tuple[Polynomial, ...], IntArray]:
    """The system and the coordinates in the variables x / 2^shifts. By default those bring like terms close."""
    if shifts is None:
        shifts = balancing_shifts(replace(system, equations=(*system.equations, *filter(None, coordinates))))
    values = {
        name: Polynomial.variable(name) * power_of_two(s)
        for name, s in zip(system.variables, shifts.tolist(), strict=True)
        if s
    }
    return rescaled(system, shifts), tuple(f.substitute(values) for f in coordinates), shifts


class SlicedSystem:
    """`system` is well scaled and has independent gradients on the variety, or on a finite cover of it.

    `coordinates` are the variety's own, as polynomials in the system's variables. Slices and `values` are in
    those over 2^shifts. A point is two rows, the high and low doubles, of the system's variables and a last one:
    the key, a general linear form in the coordinates, which tells points apart and is summed by the trace test.
    `coefficient_height` is that of the input, before random numbers were mixed in.
    """

    def __init__(self, system: System, coordinates: Sequence[Polynomial], coefficient_height: int) -> None:
        self.system, self.coordinates, self.coefficient_height = (
            system,
            tuple(coordinates),
            coefficient_height,
        )
        self.dimension = len(system.variables) - len(system.equations)
        shifts = [round(max(map(log2_modulus, f.terms.values()), default=0)) for f in coordinates]
        self.shifts: IntArray = np.array(shifts, np.int64)
        self.scaled = [f * power_of_two(-s) if s else f for f, s in zip(coordinates, shifts, strict=True)]

    @property
    def bits(self) -> int:
        """What vanishes to this precision is taken to be zero."""
        return max(256, 4 * self.coefficient_height + 128)

    @cached_property
    def _tapes(self) -> Tapes:
        return tapes_of(self.system.equations, self.system.variables, tuple(self.scaled))

    @property
    def tape(self) -> Tape:
        """The hyperplanes, the equations and the key's. Its parameters are a slice's entries, row by row."""
        return self._tapes.sliced

    def values(self, points: ComplexArray, run: Run) -> ComplexArray:
        """The scaled coordinates, a row for each point."""
        return enclose(self._tapes.coordinates, points[:, 0], 0.0, run).centres

    def may_vanish(self, points: ComplexArray, run: Run) -> BoolArray:
        """The coordinates that doubles don't show to be nonzero, a row for each polished point."""
        radii = 1e-11 * np.abs(points[:, 0]).max(axis=1, keepdims=True, initial=1)
        return ~enclose(self._tapes.coordinates, points[:, 0], radii, run).nonzero

    def lifted(self, variables: ComplexArray, run: Run) -> ComplexArray:
        """Points, from rows of the system's variables."""
        points = np.zeros((len(variables), 2, variables.shape[1] + 1), np.complex128)
        points[:, 0, :-1] = variables
        points[:, 0, -1] = self.values(points, run) @ key_weights(len(self.coordinates))
        return points

    def slices(self, count: int, run: Run) -> ComplexArray:
        return random_slices(run, count, self.dimension, len(self.coordinates) + 1)

    def own_slice(self, rows: ComplexArray, shifts: IntArray) -> ComplexArray:
        """A slice in the first coordinates over 2^shifts, as one in the scaled coordinates."""
        result = np.zeros((len(rows), len(self.coordinates) + 1), np.complex128)
        result[:, : rows.shape[1]] = shifted(rows, np.append(0, self.shifts[: len(shifts)] - shifts))
        return result

    def slices_through(self, values: ComplexArray, run: Run) -> ComplexArray:
        """A random slice through each row of scaled coordinates."""
        slices = self.slices(len(values), run)
        slices[:, :, 0] = -np.einsum("kij,kj->ki", slices[:, :, 1:], values)
        return slices

    def move(
        self, points: ComplexArray, start: ComplexArray, target: ComplexArray, run: Run, how: Settings = USUAL
    ) -> ComplexArray:
        """Carry points between slices, given once or for each point. One that doesn't arrive is NaN."""
        moved = np.full(points.shape, np.nan, np.complex128)
        rows = np.flatnonzero(arrived(points))
        if len(rows):
            curves = between(start, target).take(rows)
            paths = self._track(points[rows], curves, run, how)
            moved[rows[paths.arrived]] = paths.landed[paths.arrived]
        return moved

    def _track(self, points: ComplexArray, curves: ParameterPath, run: Run, how: Settings) -> Paths:
        if len(points) * self.tape.cost > _WORK_FOR_THREADS:
            return track(Homotopy(self.tape, curves), points, run.quiet(), how)
        run.check_time()
        return advance(Homotopy(self.tape, curves), Paths.starting(points), 0.0, how, np.zeros(1, np.int32))

    def polished(
        self, points: ComplexArray, slices: ComplexArray, run: Run
    ) -> tuple[ComplexArray, RealArray]:
        """The points in double-doubles, or NaN where they are not regular; and the errors of their keys."""
        better, errors = np.full(points.shape, np.nan, np.complex128), np.full(len(points), np.inf)
        rows = np.flatnonzero(arrived(points))
        if len(rows):
            curves = between(slices, slices).take(rows)
            paths = self._track(points[rows], curves, run, _POLISH)
            good = (paths.status == Status.DEEP) & (paths.accuracy < _POLISHED)
            better[rows[good]] = paths.points[good]
            sizes = np.abs(paths.points[good, 0]).max(axis=1, initial=1)
            errors[rows[good]] = (100 * paths.accuracy[good] + 1e-27) * sizes
        return better, errors

    def carry(
        self,
        points: ComplexArray,
        start: ComplexArray,
        target: ComplexArray,
        run: Run,
        tries: Sequence[Settings] = (USUAL, EXTENDED, ABSOLUTE),
    ) -> tuple[ComplexArray, RealArray]:
        """Move and polish, with each of the settings in turn for the points that have not arrived."""
        moved, errors = self.polished(self.move(points, start, target, run, tries[0]), target, run)
        if tries[1:] and len(lost := np.flatnonzero(~arrived(moved) & arrived(points))):
            ends = rows_of(start, lost), rows_of(target, lost)
            moved[lost], errors[lost] = self.carry(points[lost], *ends, run, tries[1:])
        return moved, errors

    def first_equal(self, points: ComplexArray, errors: RealArray, run: Run) -> IntArray:
        """For each polished point of general slices, the first with its key and its small coordinates."""
        firsts = first_with_key(points, errors)
        if len(rows := np.flatnonzero(np.bincount(firsts, minlength=len(points))[firsts] > 1)):
            variables = points[rows, 0]
            found = enclose(self._tapes.coordinates, variables, 1e-7 * np.abs(variables), run)
            pairs = rows[overlapping_pairs(found.centres, found.radii)]
            return first_of_each_cluster(len(points), pairs[firsts[pairs[:, 0]] == firsts[pairs[:, 1]]])
        return firsts

    def strata(
        self, points: ComplexArray, on: ComplexArray, run: Run
    ) -> Iterator[tuple[IntArray, SlicedSystem, ComplexArray, ComplexArray]]:
        """The points of a general slice, sorted by the variables that vanish at them.

        For each kind: its rows, a sliced system without those variables, and the slice and the points for that.
        """
        variables = points[:, 0, :-1]
        zero = np.abs(variables) <= 1e-13 * np.abs(variables).max(axis=1, keepdims=True, initial=1)
        zero &= self.dimension > 0
        for k in np.flatnonzero(np.any(zero & (variables != 0), axis=1)).tolist():
            run.check_time()
            zero[k] = [x.contains(0) for x in self.refined(points[k], on, self.bits)[:-1]]
        patterns, kinds = np.unique(zero, axis=0, return_inverse=True)
        for k, pattern in enumerate(patterns):
            rows = np.flatnonzero(kinds.ravel() == k)
            if not pattern.any():
                yield rows, self, on, points[rows]
                continue
            smaller = self._without(pattern, run)
            lifted = smaller.lifted(variables[rows][:, ~pattern], run)
            yield rows, smaller, smaller.own_slice(on, self.shifts), lifted

    def _without(self, zero: BoolArray, run: Run) -> SlicedSystem:
        values = dict.fromkeys(compress(self.system.variables, zero), 0)
        names = tuple(compress(self.system.variables, ~zero))
        equations = [g for f in self.system.equations if (g := f.substitute(values))]
        regular = System(tuple(combinations(equations, len(names) - self.dimension, run)), names)
        return SlicedSystem(
            regular, [f.substitute(values) for f in self.coordinates], self.coefficient_height
        )

    def refined(self, point: ComplexArray, on: ComplexArray, bits: int) -> list[Ball]:
        """Balls that are proved to hold one regular point of the slice."""
        balls = isolate(self._tapes.sliced_balls.at(on), pair_to_balls(point), bits)
        if balls is None:
            raise UndecidedError("a point of the component could not be refined")
        return balls

    def precise_key(self, point: ComplexArray, on: ComplexArray, bits: int) -> Ball:
        """A polished point's key, or NaN. This is quicker than `refined`, since the radius is only an estimate."""
        tape, balls = self._tapes.sliced_balls.at(on), pair_to_balls(point)
        unit = flint.arb(2) ** -bits * float(np.abs(point[0]).max(initial=1))
        with precision(bits + 96), suppress(ZeroDivisionError):
            for step in range(4 * bits.bit_length()):
                if step % 4 == 0:
                    inverse = rough_inverse(tape.linearised(balls)[1], [abs(x) + unit for x in balls])
                update = times(inverse, tape.values(balls))
                balls = [(x - d).mid() for x, d in zip(balls, update, strict=True)]
                if all(abs(d.mid()) < unit for d in update):
                    return widened(balls[-1], unit)
        return flint.acb(flint.arb.nan())

    def precise_values(self, balls: Sequence[Ball], bits: int) -> list[Ball]:
        """The variety's own coordinates at a refined point. One that may be 0 is made so."""
        with precision(bits + 64):
            values = zip(self._tapes.coordinate_balls.values(balls), self.shifts.tolist(), strict=True)
            return [flint.acb(0) if x.contains(0) else x * flint.acb(2) ** shift for x, shift in values]

    def motions(self, balls: Sequence[Ball], on: ComplexArray) -> BallMatrix:
        """A column for each hyperplane: how a refined point moves with it, at the precision in use."""
        pushes = flint.acb_mat(len(balls), self.dimension)
        for i in range(self.dimension):
            pushes[i, i] = 1
        try:
            return self._tapes.sliced_balls.at(on).linearised(balls)[1].solve(pushes)
        except ZeroDivisionError:
            raise UndecidedError("the tangent space stayed unclear") from None

    def tangents(self, balls: Sequence[Ball], on: ComplexArray, bits: int) -> list[list[Ball]]:
        """A basis of the tangent space at a refined point, in the variety's own coordinates."""
        with precision(bits + 64):
            motions = self.motions(balls, on)
            rows = (self._tapes.coordinate_balls.linearised(balls)[1] * motions).transpose().tolist()
            return [
                [x * flint.acb(2) ** s for x, s in zip(row, self.shifts.tolist(), strict=True)]
                for row in rows
            ]


def arrived(points: ComplexArray) -> BoolArray:
    return np.isfinite(points[..., 0, -1])


def first_with_key(points: ComplexArray, errors: RealArray, groups: IntArray | None = None) -> IntArray:
    """For each polished point, the first row of its group with the same key. NaN equals only itself."""
    high, low = points[:, 0, -1], points[:, 1, -1]
    groups = np.zeros(len(points), np.int64) if groups is None else groups
    order = np.lexsort((low.real, high.real, groups))
    a, b = order[:-1], order[1:]
    same = (np.abs((high[a] - high[b]) + (low[a] - low[b])) <= 1e3 * (errors[a] + errors[b])) & (
        groups[a] == groups[b]
    )
    runs = np.cumsum(np.append(True, ~same))[: len(points)] - 1
    firsts = np.full(len(points), len(points))
    np.minimum.at(firsts, runs, order)
    result = np.empty(len(points), np.int64)
    result[order] = firsts[runs]
    return result


def repeated(points: ComplexArray, errors: RealArray, groups: IntArray | None = None) -> BoolArray:
    """The points whose key equals that of another of their group."""
    firsts = first_with_key(points, errors, groups)
    return np.greater(np.bincount(firsts, minlength=len(points))[firsts], 1)
