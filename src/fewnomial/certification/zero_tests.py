"""Do some polynomials vanish at an isolated root? A ball around 0 doesn't say so; only an exact argument does.

Three are tried, the cheapest first: the root is a point with short exact coordinates; the values are smaller than
a nonzero one can be; or the root is among the solutions that a Gröbner basis gives with those polynomials added.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

from fewnomial.algebra.balls import Ball, log2_size, precision, to_ball
from fewnomial.algebra.numbers import Exact, has_symbols, parts_of
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.recovery import exact_in
from fewnomial.algebra.system import System
from fewnomial.certification.krawczyk import same_root
from fewnomial.certification.roots import Truth
from fewnomial.errors import InputError
from fewnomial.evaluation.ball_tape import BallTape
from fewnomial.evaluation.square import SquareSystem
from fewnomial.evaluation.tape import compile_tape
from fewnomial.ideals.modular import OverBudgetError, TooLargeError, Work
from fewnomial.ideals.shape import modular_shape
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import entry

if TYPE_CHECKING:
    from fewnomial.ideals.roots import ExactRoot


@dataclass(frozen=True, slots=True)
class ProofOptions:
    """What may be spent on one system's open questions. Work is in about microseconds, and is counted, not timed."""

    exact_work: int = 1_500_000
    """For all Gröbner bases. It covers systems with a few hundred special solutions."""
    precision_work: int = 500_000
    """For more bits where no exact test has answered, in the hope of a sign or of the separation bound."""
    modular_looks: int = 40
    """Each basis is first computed modulo a prime, which is often enough to show that something doesn't vanish."""
    modular_work: int = 50_000
    """For each such look."""
    max_degree: int = 400
    """Isolating more solutions of one basis would take seconds."""
    max_bits: int = 2**20
    """The search for a value that is known not to vanish ends here, at about 1e-300000."""


NO_EXACT_TESTS = ProofOptions(exact_work=0, precision_work=0, modular_looks=0)
"""For a system with random numbers in it, whose answer holds only with probability one anyway."""


class ZeroTest:
    """For the roots of one system without parameters. Gröbner bases are kept, so that many roots share one."""

    def __init__(self, square: SquareSystem, run: Run) -> None:
        self._square, self._run = square, run.quiet()
        self._options = run.options(ProofOptions)
        self._work = Work.within(self._run, self._options.exact_work)
        self._common_zeros: dict[tuple[Polynomial, ...], list[ExactRoot] | None] = {}

    def all_vanish(
        self, polynomials: tuple[Polynomial, ...], box: list[Ball], bits: int, regular: bool
    ) -> Truth:
        """At the one root in the box, which may solve the extra equations.

        NO may rest on a random prime, so it is only good for asking for more precision. The box of a root that is
        not `regular` is an estimate, and then so is the answer.
        """
        square = self._square

        def is_the_root(point: Sequence[Ball]) -> bool:
            overlaps = all(x.overlaps(y) for x, y in zip(point, box, strict=True))
            return overlaps and (not regular or same_root(square.ball_tape, point, box))

        with precision(bits + 64):
            if (point := _short_coordinates(box)) is not None:
                values = dict(zip(square.whole.variables, point, strict=True))
                solves = not any(f.substitute(values) for f in square.system.equations)
                if solves and is_the_root([to_ball(x) for x in point]):
                    return Truth.of(not any(f.substitute(values) for f in polynomials))
            sizes = (log2_size(v.abs_upper()) for v in ball_values(polynomials, square.whole.variables, box))
            if all(
                size < -separation_bits(square.system, f) for f, size in zip(polynomials, sizes, strict=True)
            ):
                return Truth.YES
            if polynomials not in self._common_zeros:
                self._common_zeros[polynomials] = self._solve_with(polynomials)
            if (zeros := self._common_zeros[polynomials]) is None:
                return Truth.UNKNOWN
            return Truth.of(any(is_the_root(zero.point) for zero in zeros))

    def _solve_with(self, polynomials: tuple[Polynomial, ...]) -> list[ExactRoot] | None:
        """None if the solutions are too many or too dear. Exclusions make a basis dearer, but may make them finite."""
        whole, options = self._square.whole, self._options
        if len(self._common_zeros) >= options.modular_looks:
            return None
        equations = tuple(dict.fromkeys(whole.equations + polynomials))
        for nonzero in dict.fromkeys([(), tuple(f for f in whole.nonzero if f not in polynomials)]):
            system = replace(whole, equations=equations, nonzero=nonzero)
            with suppress(OverBudgetError, TooLargeError, InputError):
                shape = modular_shape(system, self._run, budget=options.modular_work)
                if shape is None or (shape.dimension <= 0 and shape.degree > options.max_degree):
                    return None
                if shape.dimension <= 0:
                    bits = 4 * self._square.height + 128
                    return (
                        []
                        if not shape.degree
                        else entry("ideals.roots.proved_roots")(system, self._work, bits)
                        if system.expands_cheaply
                        else None
                    )
        return None


def ball_values(
    polynomials: tuple[Polynomial, ...], variables: tuple[str, ...], box: list[Ball]
) -> list[Ball]:
    """Enclosures of the values on a box, at the precision in use."""
    return _ball_tape(polynomials, variables).values(box)


@lru_cache(maxsize=64)
def _ball_tape(polynomials: tuple[Polynomial, ...], variables: tuple[str, ...]) -> BallTape:
    return BallTape(compile_tape(polynomials, variables, jacobian=False))


def _short_coordinates(box: list[Ball]) -> list[Exact] | None:
    point = []
    for x in box:
        if (value := exact_in(x)) is None:
            return None
        point.append(value)
    return point


def separation_bits(system: System, g: Polynomial) -> float:
    """A number b such that, at each isolated root of a square system, g is 0 or above 2^-b. Infinite with pi.

    The arithmetic Bézout theorem bounds the root's degree and height (Krick, Pardo and Sombra, "Sharp estimates for
    the arithmetic Nullstellensatz", Corollary 2.11), and Liouville's inequality does the rest. Each square root in
    the coefficients counts as one more unknown.
    """
    if not (system.expands_cheaply and g.expands_cheaply):
        return math.inf
    numbers = [c for f in (*system.equations, g) for c in f.terms.values()]
    if any(map(has_symbols, numbers)):
        return math.inf
    units = {unit for c in numbers for unit in parts_of(c)}
    if any(power_of_pi for _, power_of_pi in units):
        return math.inf
    shapes = [_degree_and_length(f) for f in system.equations]
    shapes += [(2, math.log2(abs(radicand) + 1)) for radicand, _ in units - {(1, 0)}]
    degree = math.prod(d for d, _ in shapes)
    if degree > 2**64 or not all(d for d, _ in shapes):
        return math.inf
    height = degree * (sum(h / d for d, h in shapes) + 2 * len(shapes) * math.log2(len(shapes) + 1))
    own_degree, own_length = _degree_and_length(g)
    return (degree + 1) * own_length + own_degree * height + 1


def _degree_and_length(f: Polynomial) -> tuple[int, float]:
    """With square roots as unknowns and the denominators cleared: the degree, and log2 of a bound on all numbers."""
    parts = [(unit, value) for c in f.terms.values() for unit, value in parts_of(c).items()]
    common = math.lcm(*(value.denominator for _, value in parts))
    length = max(common, sum(abs(v.numerator) * (common // v.denominator) for _, v in parts))
    return f.degree() + any(unit != (1, 0) for unit, _ in parts), math.log2(length)
