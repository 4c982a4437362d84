"""Witness points of every dimension, one equation at a time.

This is the method of Hauenstein, Sommese and Wampler, "Regenerative cascade homotopies for solving polynomial
systems". On a general slice of codimension n - k, the roots of k general combinations of the equations are of
three kinds. Those that are not isolated lie on larger components. The isolated ones that solve all the equations
are the witness points. The others are regular, and are the only start points that the next step needs: one
hyperplane is traded for a product of hyperplanes, and that for a further combination.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.algebra.balls import log2_size, precision
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.orbits import Orbit, orbits
from fewnomial.certification.krawczyk import isolate
from fewnomial.certification.prover import Prover
from fewnomial.certification.roots import Roots
from fewnomial.certification.zero_tests import NO_EXACT_TESTS
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.ball_tape import BallTape
from fewnomial.evaluation.clusters import overlapping_pairs
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.scaling import shifted
from fewnomial.evaluation.square import SquareSystem, random_mixing, squared_up
from fewnomial.evaluation.tape import compile_tape
from fewnomial.homotopies.polyhedral import start_supports
from fewnomial.homotopies.sliced import SlicedSystem, arrived, zero_bits
from fewnomial.homotopies.slices import hyperplanes, random_slices
from fewnomial.homotopies.starts import StartSystem
from fewnomial.ideals.shape import Shape, modular_shape
from fewnomial.polytopes.mixed_cells import mixed_cells
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.solving.continuation import follow_paths
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.methods.homotopy import start_system
from fewnomial.solving.options import ContinuationOptions
from fewnomial.solving.plan import cheapest_homotopy
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.tracking.homotopy import Homotopy

_CLOSE = 1e-7
"""The kernel's steps become too short between sheets of a variety that are this close."""
_MODULAR_WORK = 300_000
_MOST_PLANES_TO_SOLVE_EXACTLY = 4
_PATHS_WORTH_A_MIXED_VOLUME = 2000


@dataclass(frozen=True, slots=True)
class Level:
    """The isolated solutions on a general slice. `sliced` has as many combinations as the codimension.

    `orbits` are its simple roots, sorted into components if the dimension is positive. If `exact`, the roots'
    multiplicities are the system's and not just the combinations'. `degree` is the sum of the system's, where a
    count modulo a prime gave it. Points may be missing unless it is `complete`. `log_sizes` has
    log2 |x| at every root, also those left out, and `assumes_zero` says that some value at one was taken for 0.
    """

    sliced: SlicedSystem
    slice: ComplexArray
    roots: Roots
    orbits: list[Orbit]
    exact: bool
    degree: int | None
    complete: bool
    notes: tuple[str, ...]
    log_sizes: RealArray
    assumes_zero: bool


def levels(system: System, dimensions: range, coefficient_height: int, run: Run) -> Iterator[Level]:
    """By falling dimension, for a well scaled system of independent equations."""
    return _Cascade(system, coefficient_height, run.using(NO_EXACT_TESTS)).levels(dimensions)


class _Cascade:
    def __init__(self, system: System, coefficient_height: int, run: Run) -> None:
        self.system, self.coefficient_height, self.run = system, coefficient_height, run
        self.n = n = len(system.variables)
        self.unknowns = [*map(Polynomial.variable, system.variables)]
        self.slice = random_slices(run, n, n + 1)
        # Linear equations only say which affine space the others are about.
        self.linear = [f for f in system.equations if f.degree() == 1]
        self.rest = sorted((f for f in system.equations if f.degree() > 1), key=lambda f: -f.degree())
        self.ambient = n - len(self.linear)
        free = set(system.variables).difference(*(f.names for f in system.equations))
        self.lowest = max(self.ambient - len(self.rest), len(free))
        self.larger = False
        """Whether a component of a greater dimension than the present one is known."""

    def levels(self, dimensions: range) -> Iterator[Level]:
        lowest = max(self.lowest, dimensions.start)
        highest = min(max(self.ambient - bool(self.rest), 0), dimensions.stop - 1)
        if highest < lowest:
            return
        top, degree = self._top(lowest, highest)
        mixed = self._combinations(top) if top >= lowest else {}
        others: ComplexArray | None = None
        for d in range(top, lowest - 1, -1):
            sliced = SlicedSystem(self._system(mixed[d]), self.unknowns, self.coefficient_height)
            answer = None if others is None else self._regenerated(mixed, d, others)
            if answer is None or answer.completeness == "incomplete":
                answer = self._afresh(mixed[d], d)
            every = _unscaled(answer)
            roots = every.take(every.kept)
            solves, groups = self._solves(roots, sliced, d)
            complete = answer.completeness != "incomplete"
            notes = tuple(
                f"in dimension {d}, {note}" for note in answer.notes or ["paths were lost"] * (not complete)
            )
            exact = len(mixed[d]) == len(self.rest)
            assumes_zero = not exact or len(roots) < len(every) or bool((roots.points == 0).any())
            yield Level(
                sliced,
                self.slice[:d],
                roots.take(solves),
                groups,
                exact,
                degree,
                complete,
                notes,
                _log_sizes(every),
                assumes_zero,
            )
            self.larger |= bool(solves.any())
            others, degree = roots.points[~solves] if complete else None, None
            if others is not None and not len(others):
                return

    def _system(self, equations: list[Polynomial]) -> System:
        return replace(self.system, equations=(*self.linear, *equations))

    def _on_slice(self, equations: list[Polynomial], d: int) -> System:
        return self._system([*hyperplanes(self.slice[:d], self.unknowns), *equations])

    def _follow(self, square: SquareSystem, start: StartSystem) -> Attempt:
        return follow_paths(Prover(square, self.run), start, ContinuationOptions(has_curves=self.larger))

    def _square(self, cut: System) -> SquareSystem:
        return SquareSystem.of(
            cut, self.run, shifts=np.zeros(self.n, np.int64), height=self.coefficient_height
        )

    def _afresh(self, equations: list[Polynomial], d: int) -> Attempt:
        cut, run = self._on_slice(equations, d), self.run
        if d > _MOST_PLANES_TO_SOLVE_EXACTLY or (len(equations) > 1 and (d > 1 or self.larger)):
            # Exact steps and counts modulo a prime would cost much here, and gain nothing.
            square = self._square(cut)
            answer = self._follow(square, start_system(square, cheapest_homotopy(square, run), run))
            if answer.completeness != "incomplete":
                return answer
        answer = isolated_roots(problem := Problem(cut, run, height=self.coefficient_height))
        if answer.prover is None and len(overlapping_pairs(answer.roots.points, _CLOSE**2)):
            # An exact method gives only the bits that it is asked for, and those may not tell these roots apart.
            answer = isolated_roots(replace(problem, bits=zero_bits(self.coefficient_height) + 1024))
        return answer

    def _top(self, lowest: int, highest: int) -> tuple[int, int | None]:
        """The greatest dimension to look at, and if it is known the degree there, with multiplicity."""
        if len(self.rest) <= 1:
            return highest, None
        if (shape := modular_shape(self.system, self.run.quiet(), budget=_MODULAR_WORK)) is not None:
            self.larger = shape.dimension > highest
            return min(shape.dimension, highest), shape.degree if shape.dimension <= highest else None
        for d in range(highest, lowest, -1):
            if (shape := self._sliced_shape(d)) is None or shape.dimension >= 0:
                return d, shape.degree if shape and not shape.dimension else None
        return lowest, None

    def _sliced_shape(self, d: int) -> Shape | None:
        # Exclusions make the basis dearer, and an empty set stays empty with them.
        cut = self._on_slice(self.rest, d)
        shape = modular_shape(replace(cut, nonzero=()), self.run.quiet(), budget=_MODULAR_WORK)
        if shape is None or shape.dimension < 0 or not cut.nonzero:
            return shape
        return modular_shape(cut, self.run.quiet(), budget=_MODULAR_WORK)

    def _combinations(self, top: int) -> dict[int, list[Polynomial]]:
        """For each dimension, combinations of the degrees of the first equations. They span nested spaces."""
        mixed = {self.lowest - 1: self.rest}
        for d in range(self.lowest, top + 1):
            count, given = self.ambient - d, mixed[d - 1]
            mixed[d] = [*squared_up(given, random_mixing(count, len(given) - count, self.run))]
        return mixed

    def _regenerated(
        self, mixed: dict[int, list[Polynomial]], d: int, others: ComplexArray
    ) -> Attempt | None:
        """From the roots of the level above that are not solutions. None if it is better to start afresh."""
        run, kept, added = self.run, mixed[d + 1], mixed[d][-1]
        degree = added.degree()
        if (count := degree * len(others)) >= _PATHS_WORTH_A_MIXED_VOLUME:
            direct = self._on_slice(mixed[d], d)
            torus = len(direct.nonzero_variables) == self.n
            cells = mixed_cells(start_supports(direct, torus), run, budget=100 * count)
            if cells is not None and 2 * cells.volume < count:
                return None
        sliced = SlicedSystem(self._system(kept), self.unknowns, self.coefficient_height)
        slices = np.repeat(self.slice[None, : d + 1], degree, axis=0)
        slices[1:, d] = random_slices(run, degree - 1, self.n + 1)
        groups = np.repeat(np.arange(degree), len(others))
        starts = np.tile(sliced.lifted(others, run), (degree, 1, 1))
        points, _ = sliced.carry(starts, slices[0], slices[groups], run, groups=groups)
        if not arrived(points).all():
            return None
        target = self._square(self._on_slice([*kept, added], d))
        *fixed, last = target.system.equations
        planes = {f"@{k}": f for k, f in enumerate(hyperplanes(slices[:, d], self.unknowns))}
        product = Polynomial.from_terms(list(planes), [[1] * degree], [1])
        t = Polynomial.variable("@t")
        moving = t * product + Polynomial.variable("@1-t") * last
        tape = compile_tape(
            [*fixed, moving], self.system.variables, ["@t"], definitions={"@1-t": 1 - t, **planes}
        )
        start = StartSystem(Homotopy(tape), count, points[:, 0, :-1].__getitem__, "regeneration", None)
        return self._follow(target, start)

    def _solves(self, roots: Roots, sliced: SlicedSystem, d: int) -> tuple[BoolArray, list[Orbit]]:
        """Which roots of the combinations solve every equation, and the components of the simple ones."""
        run, names, unused = self.run, self.system.variables, self.rest[self.ambient - d :]
        tape = compile_tape(unused, names, jacobian=False)
        solves = np.ones(len(roots), bool)
        if unused and len(roots):
            solves = ~np.any(enclose(tape, roots.points, roots.radii, run).nonzero, axis=1)
        rows = np.flatnonzero(solves & (roots.multiplicities == 1))
        groups = (
            orbits(sliced, self.slice[:d], self._points(roots, rows, sliced), run) if d and len(rows) else []
        )
        if not unused or not len(rows):
            return solves, groups
        # Doubles can miss a small residual. One point speaks for its whole component.
        values, bits = BallTape(tape), sliced.bits
        square = BallTape(
            compile_tape(
                self._on_slice(list(sliced.system.equations[len(self.linear) :]), d).equations, names
            )
        )
        for members in [rows[orbit.given] for orbit in groups] if d else rows[:, None]:
            run.check_time()
            if (balls := isolate(square, roots.as_balls(members[0]), bits)) is None:
                raise UndecidedError("a witness point could not be refined")
            with precision(bits + 64):
                solves[members] = all(value.contains(0) for value in values.values(balls))
        return solves, [orbit for orbit in groups if solves[rows[orbit.given[0]]]]

    def _points(self, roots: Roots, rows: IntArray, sliced: SlicedSystem) -> ComplexArray:
        """These simple roots as witness points, with more digits if one is very close to another root."""
        pairs = overlapping_pairs(roots.points, _CLOSE)
        if not len(pairs := pairs[np.isin(pairs, rows).any(axis=1)]):
            return sliced.lifted(roots.points[rows], self.run)
        with precision(sliced.bits):
            gaps = (
                max(log2_size(x - y) for x, y in zip(roots.as_balls(a), roots.as_balls(b), strict=True))
                for a, b in pairs.tolist()
            )
            gap_bits = min(-min(gaps), sliced.bits)
        return sliced.separated(
            [roots.as_balls(k) for k in rows.tolist()], self.slice[: sliced.dimension], gap_bits
        )


def _log_sizes(roots: Roots) -> RealArray:
    with np.errstate(divide="ignore"):
        sizes: RealArray = np.log2(np.abs(roots.points))
    for k in np.flatnonzero(roots.refined).tolist():
        sizes[k] = [*map(log2_size, roots.balls[k])]
    return sizes


def _unscaled(answer: Attempt) -> Roots:
    """The roots in the system's own variables."""
    roots = answer.roots.take(np.arange(len(answer.roots)))
    if answer.prover is None or not answer.prover.square.shifts.any():
        return roots
    shifts = answer.prover.square.shifts
    for k in np.flatnonzero(roots.refined).tolist():
        with precision(max(x.bits() for x in roots.balls[k]) + 64):
            roots.balls[k] = [
                x * flint.acb(2) ** s for x, s in zip(roots.balls[k], shifts.tolist(), strict=True)
            ]
    return replace(roots, points=shifted(roots.points, shifts), radii=roots.radii * 2.0**shifts)
