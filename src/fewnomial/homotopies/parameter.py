"""A family as the tracker sees it: square, scaled, and with a parameter row for each path."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.algebra.numbers import from_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.evaluation.discs import Enclosures, certify_points, enclose
from fewnomial.evaluation.scaling import balancing_shifts, rescaled
from fewnomial.evaluation.tape import Tape, compile_tape
from fewnomial.homotopies.starts import random_units
from fewnomial.runtime import Run, StopFlag
from fewnomial.solving.presolve import presolve
from fewnomial.tracking.paths import ParameterPath, Paths, Settings, Status, advance, in_batches

USUAL = Settings(steps=1000)
_MIXING_UNIT = 2**31
# A path that passes close to infinity can take any number of steps, and another route is cheaper.
_FINER_STEPS = 100


@dataclass(frozen=True, eq=False)
class Cover:
    """The solutions of `system` over the space of its parameters.

    The variables and the parameters are the user's, divided by 2^shifts and 2^parameter_shifts. `system` is square:
    the equations `extra` have been added to it, times the entries of `mixing` over 2^31. Every isolated solution
    of every member is then one of the square system, with probability one.
    """

    system: System
    shifts: IntArray
    parameter_shifts: IntArray
    extra: tuple[Polynomial, ...] = ()
    mixing: IntArray | None = None

    @classmethod
    def of(
        cls, given: System, run: Run, shifts: IntArray | None = None, mixing: IntArray | None = None
    ) -> Cover:
        """All parameters vary. `shifts`, of the variables and then the parameters, and `mixing` repeat a cover."""
        n = len(given.variables)
        if not n:
            raise given.error("there is no unknown to solve for")
        joint = presolve(replace(given, variables=(*given.variables, *given.parameters), parameters={}))
        if joint is None:
            raise given.error("the equations contradict each other, whatever the parameters are")
        if len(joint.equations) < n:
            raise given.error(
                "there are fewer independent equations than unknowns, so no member has an isolated solution"
            )
        shifts = balancing_shifts(joint) if shifts is None else shifts
        joint = rescaled(joint, shifts)
        equations = sorted(joint.equations, key=lambda f: -f.degree(given.variables))
        main, extra = equations[:n], tuple(equations[n:])
        if mixing is None:
            shape = (n, len(extra))
            mixing = run.rng.integers(_MIXING_UNIT // 4, _MIXING_UNIT, shape) * run.rng.choice([-1, 1], shape)
        square = tuple(
            Polynomial.sum([f, *(g * Fraction(k, _MIXING_UNIT) for g, k in zip(extra, row, strict=True))])
            for f, row in zip(main, mixing.tolist(), strict=True)
        )
        system = System(
            square, given.variables, dict.fromkeys(given.parameters), joint.nonzero, source=given.source
        )
        return cls(system, shifts[:n], shifts[n:], extra, mixing)

    @property
    def n(self) -> int:
        return len(self.system.variables)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self.system.parameters)

    @cached_property
    def degrees(self) -> list[int]:
        return [f.degree(self.system.variables) for f in self.system.equations]

    @cached_property
    def tape(self) -> Tape:
        return compile_tape(self.system.equations, self.system.variables, self.parameters)

    @cached_property
    def is_real(self) -> bool:
        return replace(self.system, equations=self.system.equations + self.extra).is_real

    def random_parameters(self, run: Run) -> ComplexArray:
        """Generic values. Moduli near 1 keep the solutions away from 0 and infinity."""
        size = len(self.parameters)
        return random_units(run, size) * run.rng.uniform(0.7, 1.4, size)

    def member(self, values: ComplexArray) -> System:
        """The square system at exactly these values, in the cover's scale."""
        exact = dict(zip(self.parameters, map(from_double, values.tolist()), strict=True))
        return self.system.with_values(exact).substituted()

    def on_line(self, values: ComplexArray, direction: ComplexArray) -> System:
        """The curve over the parameters `values + s * direction`, with "@s" as its last variable."""
        line = {
            name: Polynomial.variable("@s") * from_double(slope) + from_double(value)
            for name, value, slope in zip(self.parameters, values.tolist(), direction.tolist(), strict=True)
        }
        equations, nonzero = (
            tuple(f.substitute(line) for f in group) for group in (self.system.equations, self.system.nonzero)
        )
        return System(equations, (*self.system.variables, "@s"), {}, nonzero)

    def follow(
        self,
        points: ComplexArray,
        start: ComplexArray,
        target: ComplexArray,
        settings: Settings,
        stop: StopFlag,
        finer_steps: int = _FINER_STEPS,
    ) -> tuple[Paths, IntArray]:
        """Track along straight segments, on this thread. Parameters have one row, or one for each point.

        Paths that are too much for doubles go on in double-doubles, and their rows are given too.
        """
        curves = ParameterPath.between(start, target)
        paths = advance(self.tape, Paths.starting(points), curves, 0.0, settings, stop)
        stuck = np.isin(paths.status, [Status.OUT_OF_PRECISION, Status.BAD_START])
        if len(rows := np.flatnonzero(stuck & np.isfinite(points).all(axis=1))):
            rest = Paths.starting(paths.points[rows], paths.times[rows])
            finer = replace(settings.in_double_double(), steps=finer_steps)
            advance(self.tape, rest, curves.take(rows), 0.0, finer, stop)
            rest.steps[:] += paths.steps[rows]
            paths.put(rows, rest)
        return paths, rows

    def carry(
        self,
        points: ComplexArray,
        start: ComplexArray,
        target: ComplexArray,
        run: Run,
        settings: Settings = USUAL,
    ) -> Enclosures:
        """`follow` on the run's threads, and certify the ends."""

        def work(rows: IntArray, stop: StopFlag) -> Paths:
            first, last = (values if values.ndim == 1 else values[rows] for values in (start, target))
            return self.follow(points[rows], first, last, settings, stop)[0]

        return self.certified(in_batches(len(points), work, run.quiet(), "").ends, target, run)

    def certified(self, points: ComplexArray, values: ComplexArray, run: Run) -> Enclosures:
        """Krawczyk's test on points that are accurate already: in doubles, and else in Arb."""
        values = np.atleast_2d(values)
        found = certify_points(self.tape, points, run, values)
        for k in np.flatnonzero(~found.passed & np.isfinite(points).all(axis=1)).tolist():
            from fewnomial.certification.rescue import isolated

            run.check_time()
            if (root := isolated(self.tape, points[k], values[k % len(values)])) is not None:
                found.points[k], found.radii[k], found.residuals[k] = root.points[0], root.radii[0], 0
        return found

    def sides(
        self, points: ComplexArray, radii: RealArray, values: ComplexArray, parameter_error: float = 0.0
    ) -> tuple[BoolArray, BoolArray]:
        """For each row of discs: is an extra equation proved to fail, and is all of `nonzero` proved to hold?"""
        if not len(points) or not (self.extra or self.system.nonzero):
            return np.zeros(len(points), bool), np.ones(len(points), bool)
        with np.errstate(invalid="ignore", over="ignore"):
            nonzero = enclose(
                self._side_tape, points, radii, Run.start(0, 1), np.atleast_2d(values), parameter_error
            ).nonzero
        return np.any(nonzero[:, : len(self.extra)], axis=1), np.all(nonzero[:, len(self.extra) :], axis=1)

    @cached_property
    def _side_tape(self) -> Tape:
        sides = self.extra + self.system.nonzero
        return compile_tape(sides, self.system.variables, self.parameters, jacobian=False)
