"""The scaled, square system that paths lead to, and the verdicts on points near its roots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.algebra.numbers import conjugate
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.roots import Roots
from fewnomial.evaluation.discs import Enclosures, enclose
from fewnomial.evaluation.scaling import balancing_shifts, coefficient_height, rescaled
from fewnomial.evaluation.tape import Tape, compile_tape
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

if TYPE_CHECKING:
    from fewnomial.algebra.balls import Ball
    from fewnomial.evaluation.ball_tape import BallTape

# A double is accepted as a coordinate if its disc is this small beside it.
_RELATIVE_RADIUS = 1e-14
_WORK_TO_CONFIRM = 20_000


def random_fraction(run: Run) -> Fraction:
    """A generic number of modest size. It is real, so that a real system stays real."""
    return Fraction(int(run.rng.integers(2**29, 2**31)) * int(run.rng.choice([-1, 1])), 2**31)


class Target:
    """A system with at least as many equations as variables, no parameters and no negative powers.

    `system` is that system in the variables x / 2^shifts, and all points here are in those. `square` has as
    many equations as variables; its roots are the system's and, with probability one, regular strays.
    `curves` says that some solutions are known not to be isolated, so that there is no count to check against.
    A caller with a better way than Arb to resolve hard paths clears `climbs`. One with another way, which may or may
    not be better, sets `rival`: given the work in Arb and the number of solutions, it says whether it takes over.
    One that only looks for roots of moderate size sets `glances`: if many paths seem to diverge, they are then not
    followed further.
    """

    def __init__(
        self,
        system: System,
        run: Run,
        *,
        shifts: IntArray | None = None,
        bits: int | None = None,
        curves: bool = False,
    ) -> None:
        self.run, self.has_curves, self.climbs = run, curves, True
        self.glances = self.handed_over = False
        self.rival: Callable[[float, int], bool] | None = None
        self.n = len(system.variables)
        self.shifts = balancing_shifts(system) if shifts is None else shifts
        self.system = rescaled(system, self.shifts)
        self.coefficient_height = (
            coefficient_height(self.system.equations + self.system.nonzero) if bits is None else bits
        )
        self.square, self.extra = _squared_up(self.system, run)
        self.tape = compile_tape(self.square.equations, system.variables)
        self.is_real = system.is_real
        nonzero = system.nonzero_variables
        self.nonzero: BoolArray = np.array([name in nonzero for name in system.variables])
        self.conditions = tuple(f for f in self.system.nonzero if len(f.terms) > 1)
        self._confirmed: dict[tuple[tuple[bool, ...], bool], bool] = {}

    @property
    def on_torus(self) -> bool:
        return bool(self.nonzero.all())

    @property
    def limit(self) -> int:
        """The precision limit: what vanishes to this many bits is taken to be zero."""
        return max(256, 4 * self.coefficient_height + 128)

    @property
    def endgame_cutoff(self) -> int:
        """The -log2 t by which a path should have told this system from any degenerate one near it."""
        return 2 * self.coefficient_height + 20

    def regular(self, enclosures: Enclosures) -> tuple[IntArray, Roots]:
        """The rows that passed Krawczyk's test and their roots, refined where doubles leave a question open."""
        rows = np.flatnonzero(enclosures.passed)
        points, radii = enclosures.points[rows], enclosures.radii[rows]
        roots = Roots.simple(points, radii)
        zero = points == 0
        clear = (zero | (radii <= _RELATIVE_RADIUS * np.abs(points))).all(axis=1) & self._stay_zero(zero)
        roots.real[:] = (np.abs(points.imag) <= radii).all(axis=1)
        clear &= self.is_real | ~roots.real
        points.imag[roots.real] = 0
        roots.kept[:] = ~(zero & self.nonzero).any(axis=1)
        if self.extra or self.conditions:
            nonzero = enclose(self._side_tape, points, radii, self.run).nonzero
            stray = nonzero[:, : len(self.extra)].any(axis=1)
            roots.kept[stray] = False
            clear = stray | (clear & (~roots.kept | nonzero.all(axis=1)))
        for k in np.flatnonzero(~clear).tolist():
            if self._is_rational_root(points[k], radii[k]):
                clear[k] = True
            elif (root := self.refine(roots.as_balls(k))) is not None:
                roots.put([k], root)
                clear[k] = True
        return (rows, roots) if clear.all() else (rows[clear], roots.take(clear))

    def refine(self, guess: Sequence[Ball], max_correction: float = -8, bits: int = 0) -> Roots | None:
        """The regular root within 2^max_correction of a guess, by Newton's method and Krawczyk's test in Arb."""
        from fewnomial.evaluation.ball_tape import isolate

        root = None
        for factor in (1, 4, 16):
            limit = factor * max(bits, self.limit)
            if (point := isolate(self._ball_tape, guess, limit, max_correction)) is None:
                break
            if not (root := self._judge(point, limit, 1)).undecided[0]:
                break
        return root

    def singular(self, guess: Sequence[Ball], error: float, paths: int | None, bits: int = 0) -> Roots | str:
        """The isolated root near an estimate, or the kind of verdict that `examine` gives instead."""
        from fewnomial.singularities.endpoints import examine

        bits = max(bits, self.limit)
        verdict = examine(self.system, guess, error, self.run, bits=bits, bound=paths)
        return (
            self._judge(verdict.point, bits, verdict.multiplicity)
            if verdict.kind == "isolated"
            else verdict.kind
        )

    def may_be_excluded(self, points: ComplexArray, radii: RealArray) -> BoolArray:
        """Whether something that must be nonzero can vanish on the discs."""
        excluded: BoolArray = np.any((np.abs(points) <= radii) & self.nonzero, axis=1)
        if self.conditions:
            sides = enclose(self._side_tape, points, radii, self.run)
            excluded |= ~sides.nonzero[:, len(self.extra) :].all(axis=1)
        return excluded

    def _is_rational_root(self, point: ComplexArray, radii: RealArray) -> bool:
        """Whether the discs hold a solution in small fractions, with the point's zeros. That settles all questions."""
        if self.extra or self.conditions or point.imag.any():
            return False
        values = {}
        for name, x, radius in zip(self.system.variables, point.real.tolist(), radii.tolist(), strict=True):
            values[name] = value = Fraction(x).limit_denominator(10**6)
            if abs(value - Fraction(x)) > radius or (x and radius > _RELATIVE_RADIUS * abs(x)):
                return False
        return not any(f.substitute(values) for f in self.square.equations)

    def _stay_zero(self, zero: BoolArray) -> BoolArray:
        """Whether setting those coordinates to 0 leaves a square system.

        Krawczyk's test then proves them to be 0. It holds for F - s F(x) with every s in [0, 1], and the one
        root of that family, which starts at the centre x, can't leave a subspace on which the system is square.
        """
        result: BoolArray = ~np.any(zero, axis=1)
        rows = np.flatnonzero(~result)
        if len(rows):
            flags = zero[rows].astype(np.float32)
            killed = sum(
                (flags @ (s > 0).T.astype(np.float32) > 0).all(axis=1) for s in self.square.supports()
            )
            result[rows] = killed == zero[rows].sum(axis=1)
        return result

    def _judge(self, point: list[Ball], bits: int, multiplicity: int) -> Roots:

        from fewnomial.algebra.balls import precision

        zero = np.array([x.contains(0) for x in point])
        real = all(x.imag.contains(0) for x in point)
        with precision(bits + 64):
            sides = [value.contains(0) for value in self._side_ball_tape.values(point)]
        stray, excluded = not all(sides[: len(self.extra)]), any(sides[len(self.extra) :])
        kept = not (stray or excluded or (zero & self.nonzero).any())
        unproved = (real and not self.is_real, not self._stay_zero(zero[None])[0])
        undecided = any(unproved) and not stray and not self._has_solution(tuple(zero.tolist()), unproved[0])
        if undecided:
            return Roots.one(point, real=False, multiplicity=multiplicity, isolated=False, undecided=True)
        assumed = bool(self.extra) or excluded or any(unproved)
        point = [
            flint.acb(0) if z else flint.acb(x.real) if real else x for x, z in zip(point, zero, strict=True)
        ]
        return Roots.one(
            point,
            real=real,
            multiplicity=multiplicity,
            kept=kept,
            isolated=multiplicity == 1,
            assumed=multiplicity > 1 or (assumed and not stray),
        )

    def _has_solution(self, zero: tuple[bool, ...], with_conjugates: bool) -> bool:
        """False if, modulo a prime, there is none with these coordinates 0, or none of the conjugates too."""
        from fewnomial.ideals.shape import modular_shape

        if (zero, with_conjugates) not in self._confirmed:
            equations = [
                *self.system.equations,
                *map(Polynomial.variable, compress(self.system.variables, zero)),
            ]
            if with_conjugates:
                equations += [Polynomial({m: conjugate(c) for m, c in f.terms.items()}) for f in equations]
            restricted = System(tuple(equations), self.system.variables)
            shape = modular_shape(restricted, self.run.quiet(), budget=_WORK_TO_CONFIRM)
            self._confirmed[zero, with_conjugates] = shape is None or shape.dimension >= 0
        return self._confirmed[zero, with_conjugates]

    @cached_property
    def _side_tape(self) -> Tape:
        return compile_tape(self.extra + self.conditions, self.system.variables, jacobian=False)

    @cached_property
    def _ball_tape(self) -> BallTape:
        from fewnomial.evaluation.ball_tape import BallTape

        return BallTape(self.tape)

    @cached_property
    def _side_ball_tape(self) -> BallTape:
        from fewnomial.evaluation.ball_tape import BallTape

        return BallTape(self._side_tape)


def _squared_up(system: System, run: Run) -> tuple[System, tuple[Polynomial, ...]]:
    """A square system, and the equations that were mixed into it.

    Those of least degree are mixed into the others, which keeps the degrees. Linear equations stay as they are:
    they are independent, and only say which affine space the rest is about.
    """
    n = len(system.variables)
    if len(system.equations) == n:
        return system, ()
    linear = [f for f in system.equations if f.degree() == 1][: n - 1]
    rest = sorted(
        (f for f in system.equations if f not in linear), key=lambda f: (-f.degree(), -len(f.terms))
    )
    main, extra = rest[: n - len(linear)], rest[n - len(linear) :]
    mixed = [Polynomial.sum([f, *(g * random_fraction(run) for g in extra)]) for f in main]
    return replace(system, equations=(*linear, *mixed)), tuple(extra)
