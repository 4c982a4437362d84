"""Puiseux series of the curves of a system, and of its larger solution sets."""

from __future__ import annotations

import math
import operator
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, precision, to_double
from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.recovery import exact_in
from fewnomial.algebra.system import System
from fewnomial.certification.completeness import Completeness
from fewnomial.errors import InputError, UndecidedError
from fewnomial.polytopes.cones import Vector, primitive
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.expansions import equations_of
from fewnomial.tropical.branches import (
    Branch,
    along,
    deformation,
    working_bits,
)
from fewnomial.tropical.multivariate import ConeDeformation
from fewnomial.tropical.pretropisms import Convention, embedded, sign_of, subspaces
from fewnomial.tropical.search import TorusSearch

MAX_ORDER = 200


@dataclass(frozen=True, slots=True, eq=False)
class PuiseuxSeries:
    """x_j = t^exponents[0][j] * (coefficients[j, 0] + coefficients[j, 1] * t + ...) for a curve.

    With the convention "max" the later terms are in 1/t. A larger set has a parameter for each row of
    `exponents`, and column k of the coefficients belongs to the monomial in them with the exponents `powers[k]`. At a
    singular root of its initial system it has only its leading column. Sizes are capped at 1e-300 and 1e300.
    `exact_coefficients` are the same numbers, if all were recognised and solve the system exactly up to their order.
    If it `terminates`,
    the terms given solve the system: in exact arithmetic if it is `exact`, and otherwise only numerically.
    """

    variables: tuple[str, ...]
    convention: Convention
    exponents: tuple[Vector, ...]
    coefficients: ComplexArray
    exact_coefficients: tuple[tuple[Exact, ...], ...] | None
    zero_coordinates: tuple[str, ...]
    terminates: bool
    exact: bool
    powers: tuple[Vector, ...] = ()

    @property
    def dimension(self) -> int:
        return len(self.exponents)

    @property
    def parameters(self) -> tuple[str, ...]:
        return _parameters(self.dimension)

    @property
    def terms(self) -> tuple[str, ...]:
        """Each coordinate in the syntax of a system file, with its leading term first."""
        rows = self.exact_coefficients or self.coefficients.tolist()
        texts, sign = [], sign_of(self.convention)
        for j, row in enumerate(rows):
            monomials = [_monomial(self.exponents, j, [sign * e for e in power]) for power in self.powers]
            pieces = [_term(c, m) for c, m in zip(row, monomials, strict=True) if c]
            texts.append(" + ".join(pieces).replace("+ -", "- ") or "0")
        return tuple(texts)

    def __repr__(self) -> str:
        tails = ["" if self.terminates or text == "0" else " + ..." for text in self.terms]
        return ", ".join(f"{x} = {a}{b}" for x, a, b in zip(self.variables, self.terms, tails, strict=True))


@dataclass(frozen=True, slots=True, eq=False)
class Expansions:
    """The series, and the rays in the torus by what became of them.

    `tropisms` are the rays of the prevariety that lie in the tropical variety, and the directions of curves that
    lie inside its larger cones. `completeness` is "expected" (right with probability one) or "incomplete".
    """

    variables: tuple[str, ...]
    series: tuple[PuiseuxSeries, ...]
    tropisms: tuple[Vector, ...]
    mere_pretropisms: tuple[Vector, ...]
    undecided: tuple[Vector, ...]
    completeness: Completeness
    seed: int
    seconds: float
    notes: tuple[str, ...]


@time_limited
def puiseux_series(
    system: SystemLike,
    *,
    values: Values | None = None,
    order: int = 4,
    torus: bool = False,
    convention: Convention = "min",
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Expansions:
    """A series for each branch of a curve on which a coordinate goes to 0 or infinity, checked by substitution.

    Each has the `order` powers of t after its leading one. A larger set has several parameters, and that is the
    total degree in them. Unless `torus`, the sets inside coordinate subspaces are included.

    >>> puiseux_series(["x^2 + y^2 + x"]).series[-1]
    x = -t^2 - t^4 - 2*t^6 + ..., y = t + ...
    """
    began, sign = time.perf_counter(), sign_of(convention)
    run = Run.start(seed, threads, progress, timeout)
    if not (isinstance(order, int | np.integer) and 0 <= order <= MAX_ORDER):
        raise InputError(f"the order must be a whole number from 0 to {MAX_ORDER}, not {order!r}")
    plain = as_system(system, values).substituted().cleared()
    if not plain.variables:
        raise plain.error("there is no unknown to solve for")
    series: list[PuiseuxSeries] = []
    verdicts: dict[Vector, bool | None] = {}
    notes: list[str] = []
    for rest in subspaces(plain.on_torus() if torus else plain, run):
        if not rest.variables:
            continue
        search = TorusSearch(rest, int(order) + 1, run)
        curves = [([b.weight], b) for b in sorted(search.curves, key=_place)]
        # By Krull's theorem, a smaller set is only the border of another.
        least = len(plain.variables) - sum(map(bool, plain.equations))
        kept = (item for item in search.sets + curves if len(item[0]) >= least)
        series += [presented(plain, rest, *item, int(order), convention, run) for item in kept]
        zeros = [name for name in plain.variables if name not in rest.variables]
        if not zeros:
            verdicts = {ray: search.verdict(k) for k, ray in enumerate(search.fan.rays)}
            verdicts |= {primitive(branch.weight): True for branch in search.curves}
        notes += [f"where {' = '.join(zeros)} = 0, {note}" if zeros else note for note in search.notes]
    if None in verdicts.values():
        notes.append("some rays may be tropisms or not")
    yes, no, unknown = (
        tuple(sorted(tuple(sign * w for w in ray) for ray in verdicts if verdicts[ray] is answer))
        for answer in (True, False, None)
    )
    return Expansions(
        plain.variables,
        tuple(series),
        yes,
        no,
        unknown,
        "incomplete" if notes else "expected",
        run.seed,
        time.perf_counter() - began,
        tuple(dict.fromkeys(notes)),
    )


def _place(branch: Branch) -> tuple[Vector, list[tuple[float, float]]]:
    return branch.weight, [(z.real, z.imag) for row in branch.coefficients for z in map(_rounded, row)]


def presented(
    system: System,
    rest: System,
    exponents: list[Vector],
    branch: Branch,
    order: int,
    convention: Convention,
    run: Run,
) -> PuiseuxSeries:
    run.check_time()
    names, sign, length = system.variables, sign_of(convention), len(branch.coefficients[0])
    tape, bits = (
        deformation(rest.equations, rest.variables, branch.weight),
        working_bits(rest, order + 1, run),
    )
    with precision(bits):
        residuals = along(tape, list(map(flint.acb_poly, branch.coefficients)), length)
        if not all(c.contains(0) for f in residuals for c in f.coeffs()):
            raise UndecidedError("a series fails the check by substitution; try another seed")
        cone = ConeDeformation.of(rest, exponents, length - 1)
        terminates = _solves(rest, exponents, cone.powers, branch, run)
        if len(exponents) > 1 and not terminates:
            longer = ConeDeformation.of(rest, exponents, order)
            if later := longer.lifted([row[0] for row in branch.coefficients], bits // 4, run):
                cone, branch = longer, Branch(branch.weight, later)
                terminates = _solves(rest, exponents, cone.powers, branch, run)
        rows = _recognised(cone, branch)
    powers = cone.powers
    length, by_name = len(powers), dict(zip(rest.variables, branch.coefficients, strict=True))
    zero = [flint.acb(0)] * length
    exact = None if rows is None else dict(zip(rest.variables, rows, strict=True))
    if terminates and exact is not None:
        terminates = _solves_exactly(rest, exponents, powers, list(exact.values()))
    return PuiseuxSeries(
        names,
        convention,
        tuple(tuple(sign * w for w in embedded(v, rest.variables, names)) for v in exponents),
        np.array([[_rounded(c) for c in by_name.get(name, zero)] for name in names], np.complex128),
        None if exact is None else tuple(exact.get(name, (0,) * length) for name in names),
        tuple(name for name in names if name not in by_name),
        terminates,
        terminates and exact is not None,
        powers,
    )


def _rounded(c: Ball) -> complex:
    """A part that is not 0 stays so, however small."""
    z = to_double(c)
    parts = ((c.real, z.real), (c.imag, z.imag))
    return complex(*(0 if x.contains(0) else max(abs(y), 1e-300) * (1 if x > 0 else -1) for x, y in parts))


def _recognised(cone: ConeDeformation, branch: Branch) -> list[tuple[Exact, ...]] | None:
    """Exact coefficients in the balls, if they solve the equations up to their order."""
    length = len(branch.coefficients[0])
    rows = [tuple(x for c in row if (x := exact_in(c)) is not None) for row in branch.coefficients]
    if any(len(row) < length or not row[0] for row in rows):
        return None
    return None if any(map(any, cone.residuals(rows, exact=True))) else rows


def _solves(
    system: System, exponents: Sequence[Vector], powers: Sequence[Vector], branch: Branch, run: Run
) -> bool:
    """Whether the terms found seem to be a solution, at random parameters of modulus 1."""
    t = [flint.acb(angle).exp_pi_i() for angle in (2 * run.rng.random(len(exponents))).tolist()]
    monomials = [math.prod(map(pow, t, power)) for power in powers]
    point = [sum(map(operator.mul, row, monomials)) for row in branch.coefficients]
    for parameter, row in zip(t, exponents, strict=True):
        point = [x * parameter**e for x, e in zip(point, row, strict=True)]
    return all(value.contains(0) for value in equations_of(system).values(point))


def _solves_exactly(
    system: System, exponents: Sequence[Vector], powers: Sequence[Vector], rows: Sequence[Sequence[Exact]]
) -> bool:
    point = [
        Polynomial.sum(_monomial(exponents, j, power) * c for power, c in zip(powers, row, strict=True))
        for j, row in enumerate(rows)
    ]
    return not any(equations_of(system).tape.exact_values(point))


def _parameters(count: int) -> tuple[str, ...]:
    return ("t",) if count == 1 else tuple(f"t{k + 1}" for k in range(count))


def _monomial(exponents: Sequence[Vector], j: int, shifts: Sequence[int]) -> Polynomial:
    shifted = [row[j] + shift for row, shift in zip(exponents, shifts, strict=True)]
    return Polynomial.from_terms(_parameters(len(exponents)), [shifted], [1])


def _term(c: Exact | complex, monomial: Polynomial) -> str:
    if not isinstance(c, complex):
        return str(monomial * c)
    re, im = f"{c.real:.15g}", f"{c.imag:.15g}*I"
    number = re if not c.imag else im if not c.real else f"({re} + {im})"
    return number if monomial == 1 else {"1": "", "-1": "-"}.get(number, f"{number}*") + str(monomial)
