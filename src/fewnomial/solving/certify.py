"""Proofs about points from anywhere."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.algebra.balls import Ball, precision, to_ball, to_double
from fewnomial.algebra.building import SystemLike, Values, as_number, as_system
from fewnomial.algebra.numbers import I
from fewnomial.certification.completeness import RootBound, completeness
from fewnomial.certification.krawczyk import certify_points
from fewnomial.certification.prover import Prover
from fewnomial.certification.roots import Roots, Truth
from fewnomial.errors import InputError
from fewnomial.evaluation.scaling import shifted, shifted_balls
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.polyhedral import start_supports
from fewnomial.polytopes.mixed_cells import mixed_volume
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.solving.digits import as_decimals, bits_for, check_digits, sharpened
from fewnomial.solving.options import SolverOptions
from fewnomial.solving.presolve.simplify import presolve
from fewnomial.solving.result import Precise, Solutions

# A point may be polished by this share of max(1, |x|), in the scaled variables, before it is tested.
_MAX_CORRECTION = 2.0**-6


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Certificates:
    """A row for each point given. What is False is not proved, which is no proof of the opposite.

    Where `certified`, the discs of `radii` about `points` (the given points, polished) hold a regular solution.
    `first` is the first row whose solution may be the same, so rows that differ in it have distinct solutions.
    `complete` says that the distinct solutions reach a bound on the number of isolated ones.
    """

    points: ComplexArray
    radii: RealArray
    certified: BoolArray
    real: BoolArray
    nonreal: BoolArray
    positive: BoolArray
    first: IntArray
    complete: bool

    @property
    def distinct(self) -> int:
        """How many different solutions are proved to exist."""
        return int(self._leading.sum())

    @property
    def _leading(self) -> BoolArray:
        leading: BoolArray = self.first == np.arange(len(self.first))
        return leading

    def __repr__(self) -> str:
        real, nonreal, positive = (
            int((a & self._leading).sum()) for a in (self.real, self.nonreal, self.positive)
        )
        return (
            f"{self.certified.sum():,} of {len(self.points):,} points certified; {self.distinct:,} distinct solutions: "
            f"{real:,} real ({positive:,} positive), {nonreal:,} not real"
            + "; there is no other"
            * self.complete
        )


@time_limited
def certify(
    system: SystemLike,
    points: Solutions | Iterable[Iterable[Any]],
    *,
    values: Values | None = None,
    timeout: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Certificates:
    """Prove that points are near solutions of a square system, by Krawczyk's test against the exact equations.

    A coordinate is a number, a string such as "1/3 + 2*I", or a pair of the real and the imaginary part.

    >>> certify(["x^2 = 2", "y^2 = x"], [[1.41421, 1.18921], [-1.41421, 1.18921j], [5, 5]])
    2 of 3 points certified; 2 distinct solutions: 1 real (1 positive), 1 not real
    """
    run = Run.start(0, threads, progress, timeout)
    given = as_system(system, values)
    square, n = presolve(given), len(given.variables)
    if square is None or len(square.equations) != n or n == 0:
        raise given.error("certifying takes as many independent equations as unknowns, and no contradiction")
    prover = Prover(SquareSystem.of(square, run), run)
    return _certificates(_polished(points, prover, _MAX_CORRECTION), prover.square, run)


@dataclass(frozen=True, slots=True, eq=False)
class Refinement:
    """A row for each point given. Where Newton's method has not `converged`, `points` is NaN and `precise` None."""

    points: ComplexArray
    precise: tuple[Precise | None, ...]
    converged: BoolArray


def refine(
    system: SystemLike,
    points: Solutions | Iterable[Iterable[Any]],
    *,
    digits: int = 17,
    values: Values | None = None,
    timeout: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Refinement:
    """Refine points near regular solutions by Newton's method, to so many digits, which are proved right.

    A point may move by up to max(1, |x|) in each coordinate. There may be more equations than unknowns.

    >>> refine(["x^2 = 2"], [[1.4]], digits=30).precise
    ((('1.41421356237309504880168872421', '0'),),)
    """
    check_digits(digits)
    run, given = Run.start(0, threads, progress, timeout), as_system(system, values)
    presolved = presolve(given)
    if presolved is None or not 0 < len(given.variables) <= len(presolved.equations):
        raise given.error(
            "refining takes at least as many independent equations as unknowns, and no contradiction"
        )
    prover = Prover(SquareSystem.of(presolved, run), run)
    roots = _polished(points, prover, 1.0)
    converged = roots.certified & roots.kept
    doubles, precise = (
        np.full(roots.points.shape, np.nan, np.complex128),
        list[Precise | None]([None] * len(roots)),
    )
    for row in np.flatnonzero(converged).tolist():
        run.check_time()
        point = shifted_balls(sharpened(roots, row, prover, bits_for(digits)), prover.square.shifts)
        doubles[row], precise[row] = [complex(x.mid()) for x in point], as_decimals(point, digits)
    return Refinement(doubles, tuple(precise), converged)


def _polished(points: Solutions | Iterable[Iterable[Any]], prover: Prover, max_correction: float) -> Roots:
    """A row for each point, which is not certified unless a regular root is that near."""
    run = prover.run
    rows = [s.precise or s.point for s in points] if isinstance(points, Solutions) else points
    guesses, balls = _read(rows, prover)
    passed, regular = prover.regular(
        certify_points(prover.square.tape, guesses, run).near(guesses, max_correction)
    )
    roots = Roots.simple(guesses.copy(), np.full(guesses.shape, np.inf))
    roots.certified[:] = False
    roots.put(passed, regular)
    hard = np.flatnonzero(~roots.certified & np.isfinite(guesses).all(axis=1)).tolist()
    for done, k in enumerate(hard):
        run.check_time()
        run.report("certifying in Arb", done, len(hard))
        if root := prover.refine(balls.get(k) or roots.as_balls(k), math.log2(max_correction)):
            roots.put([k], root)
    return roots


def _read(rows: Iterable[Iterable[Any]], prover: Prover) -> tuple[ComplexArray, dict[int, list[Ball]]]:
    """The points in the scaled variables as doubles, and as balls too if they were given in another form."""
    table = [list(row) if isinstance(row, Iterable) and not isinstance(row, str) else [row] for row in rows]
    guesses, balls = np.zeros((len(table), prover.square.n), np.complex128), {}
    for k, row in enumerate(table):
        if len(row) != prover.square.n:
            raise InputError(
                f"point {k + 1} has {len(row)} coordinates, but there are {prover.square.n} variables"
            )
        if all(isinstance(x, float | complex) for x in row):
            guesses[k] = row
            continue
        numbers = [
            as_number(x[0]) + I * as_number(x[1]) if isinstance(x, tuple | list) else as_number(x)
            for x in row
        ]
        with precision(2 * prover.bits):
            balls[k] = [x.mid() for x in shifted_balls([to_ball(x) for x in numbers], -prover.square.shifts)]
    guesses = shifted(guesses, -prover.square.shifts)
    for k, point in balls.items():
        guesses[k] = [to_double(x) for x in point]
    return guesses, balls


def _certificates(roots: Roots, square: SquareSystem, run: Run) -> Certificates:
    certified = roots.certified & roots.kept
    rows = np.flatnonzero(certified)
    distinct, places = roots.take(rows).distinct()
    first = np.full(len(roots), -1)
    first[rows] = rows[np.unique(places, return_index=True)[1]][places]
    bound = math.prod(square.degrees)
    if len(distinct) < bound:
        supports = start_supports(square.system, square.on_torus)
        volume = mixed_volume(supports, run, budget=run.options(SolverOptions).bound_work)
        bound = bound if volume is None else volume
    points = shifted(roots.points, square.shifts)
    radii = shifted(roots.radii.astype(np.complex128), square.shifts).real + 1e-320
    radii[(np.abs(roots.points) >= 1e300) | ~np.isfinite(points) | ~certified[:, None]] = np.inf
    real, nonreal, positive = certified & [roots.is_real, roots.real == Truth.NO, roots.positive]
    complete = completeness(distinct, RootBound(bound)) == "proved"
    return Certificates(points, radii, certified, real, nonreal, positive, first, complete)
