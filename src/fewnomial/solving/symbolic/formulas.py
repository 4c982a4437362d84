"""The solutions of a small system as formulas in its parameters, with the values for which they may fail.

Off the zeros of the leading coefficients of a Gröbner basis, the quotient ring has one basis for all values of the
parameters, so every solution is a limit of generic ones. Formulas for the generic solutions therefore give all of
them wherever their own denominators don't vanish either.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, TypeAlias

from fewnomial.algebra.building import SystemLike, Values
from fewnomial.algebra.factoring import factors
from fewnomial.algebra.numbers import Constant, Exact, parts_of, reciprocal, square_root
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.ideals.ideal import Ideal, as_fraction
from fewnomial.ideals.localization import localized
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.solving.symbolic.orbits import affine_system, unused_name

_Fraction: TypeAlias = tuple[Polynomial, Polynomial]


@dataclass(frozen=True, slots=True, repr=False)
class Formula:
    """A solution for each root of `polynomial` in `unknown`, at which the `coordinates` are to be taken.

    At degree 2 the polynomial is t^2 - `radicand`, so t is either square root of that. At degree 1 the coordinates
    are free of t.
    """

    unknown: str
    polynomial: Polynomial
    coordinates: dict[str, Quotient]

    @property
    def degree(self) -> int:
        return self.polynomial.degree([self.unknown])

    @property
    def radicand(self) -> Polynomial | None:
        return -self.polynomial.substitute({self.unknown: 0}) if self.degree == 2 else None

    def to_sympy(self) -> list[dict[Any, Any]]:
        """A dictionary for each solution. Above degree 2 there is one, in which t stays a symbol."""
        t = Polynomial.variable(self.unknown).to_sympy()
        roots = [t]
        if (radicand := self.radicand) is not None:
            roots = [sign * radicand.to_sympy() ** (t**0 / 2) for sign in (1, -1)]
        return [
            {
                Polynomial.variable(x).to_sympy(): f.to_sympy().subs(t, root)
                for x, f in self.coordinates.items()
            }
            for root in roots
        ]

    def __repr__(self) -> str:
        lines = [f"{name} = {value}" for name, value in self.coordinates.items()]
        if self.degree == 2:
            lines.append(f"where {self.unknown} = ±sqrt({self.radicand})")
        elif self.degree > 2:
            lines.append(f"where {self.unknown} is any root of {self.polynomial}")
        return "\n".join(lines)


@dataclass(frozen=True, slots=True, repr=False)
class Formulas:
    """The `formulas` give exactly the solutions, for all values at which no polynomial in `exceptions` vanishes.

    That they satisfy the equations is proved. That none is missing is right with high probability, unless `proved`.
    """

    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    formulas: tuple[Formula, ...]
    exceptions: tuple[Polynomial, ...]
    proved: bool
    seed: int

    def to_sympy(self) -> list[dict[Any, Any]]:
        return [solution for formula in self.formulas for solution in formula.to_sympy()]

    def __repr__(self) -> str:
        total = sum(formula.degree for formula in self.formulas)
        heading = f"{total} solution{'s' * (total != 1)} for general values of {', '.join(self.parameters)}"
        where = " or ".join(f"{f} = 0" for f in self.exceptions)
        scope = (
            f"This may fail where {where}." if where else "This holds for all values; solutions may coincide."
        )
        return "\n\n".join([heading, *map(repr, self.formulas), scope])


@time_limited
def solve_formulas(
    system: SystemLike,
    *,
    values: Values | None = None,
    torus: bool = False,
    certify: bool = False,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Formulas:
    """Solve a small system in terms of its parameters that have no value, and say where the formulas may fail.

    >>> from fewnomial import system
    >>> solve_formulas(system(["a*x + y = 1", "x - y = b"], parameters=["a", "b"]))
    1 solution for general values of a, b
    <BLANKLINE>
    x = (b + 1)/(a + 1)
    y = (-a*b + 1)/(a + 1)
    <BLANKLINE>
    This may fail where a + 1 = 0.
    """
    given, run = affine_system(system, values), Run.start(seed, threads, progress, timeout)
    # The reciprocals of what must not vanish get formulas too, whose denominators say where it does.
    graph = _with_plain_names(
        localized((given.on_torus() if torus else given).substituted(keep_free=True).cleared())
    )
    ideal = Ideal(graph, certify=certify, timeout=timeout, seed=run.seed, threads=threads, progress=progress)
    if ideal.dimension > 0:
        raise UndecidedError("there are infinitely many solutions for general values of the parameters")
    formulas = _formulas(ideal, graph, unused_name(given), run) if ideal.dimension == 0 else []
    divisors = ideal._leading_coefficients()
    for formula in formulas:
        _check(formula, graph, ideal)
        divisors.append(_coefficients(formula.polynomial, formula.unknown)[-1])
        divisors += [f for value in formula.coordinates.values() for f in value.factors]
    exceptions = {_primitive(g) for f in divisors for g, _ in factors(f)}
    shown = [replace(f, coordinates={x: f.coordinates[x] for x in given.variables}) for f in formulas]
    return Formulas(
        given.variables,
        tuple(graph.parameters),
        tuple(sorted(shown, key=lambda f: (f.degree, repr(f)))),
        tuple(sorted(exceptions, key=lambda f: (f.degree(), str(f)))),
        certify,
        run.seed,
    )


def _with_plain_names(graph: System) -> System:
    """The reciprocals get names that the user could have written, longer than all that the user did write."""
    prefix = "_" * max(map(len, [*graph.variables, *graph.parameters]))
    names = {x: prefix + x.replace("/", "_") for x in graph.variables if "/" in x}
    values = {x: Polynomial.variable(y) for x, y in names.items()}
    equations = tuple(f.substitute(values) for f in graph.equations)
    return replace(graph, equations=equations, variables=tuple(names.get(x, x) for x in graph.variables))


def _formulas(ideal: Ideal, system: System, unknown: str, run: Run) -> list[Formula]:
    """Split by the factors of each variable's eliminant, and find a separating linear form on each part."""
    parts = [system]
    for name in system.variables:
        others = [x for x in system.variables if x != name]
        eliminants = [ideal._derived(part).eliminate(others).groebner_basis()[0] for part in parts]
        parts = [
            _with(part, g)
            for part, f in zip(parts, eliminants, strict=True)
            for g, _ in factors(f)
            if name in g.names
        ]
    if any(isinstance(c, Constant) for f in system.equations for c in f.terms.values()):
        # Such eliminants are not factored, so they may not be squarefree yet.
        parts = [ideal._derived(part).radical()._source for part in parts]
    return [formula for part in parts for formula in _in_shape_position(ideal, part, unknown, run)]


def _with(system: System, f: Polynomial) -> System:
    return replace(system, equations=(*system.equations, f))


def _linear_forms(names: Sequence[str]) -> Iterator[Polynomial]:
    """Each variable, and then forms on the moment curve, of which only finitely many fail to separate."""
    variables = list(map(Polynomial.variable, names))
    yield from variables
    for k in count(1):
        yield Polynomial.sum(k**e * x for e, x in enumerate(variables))


def _in_shape_position(ideal: Ideal, system: System, unknown: str, run: Run) -> Iterator[Formula]:
    t, degree = Polynomial.variable(unknown), ideal._derived(system).degree
    extended = replace(system, variables=(*system.variables, unknown))
    for form in _linear_forms(system.variables):
        run.check_time()
        shaped = ideal._derived(_with(extended, t - form))
        if (eliminant := shaped.groebner_basis("lex")[0]).degree([unknown]) == degree:
            break
    coordinates = {
        x: as_fraction(shaped.normal_form(Polynomial.variable(x), "lex")) for x in system.variables
    }
    for f in (_primitive(g) for g, _ in factors(eliminant) if unknown in g.names):
        root, polynomial = (t, Polynomial.constant(1)), f
        if f.degree([unknown]) == 2:
            c, b, a = _coefficients(f, unknown)
            outside, inside = _square_part(b * b - 4 * a * c)
            root, polynomial = (outside * t - b, 2 * a), t * t - inside
        field = ideal._derived(replace(system, equations=(polynomial,), variables=(unknown,)))
        yield Formula(unknown, polynomial, {x: _at(value, root, field) for x, value in coordinates.items()})


def _coefficients(f: Polynomial, name: str) -> list[Polynomial]:
    parts = f.collect([name])
    return [parts.get(((name, e),) if e else (), Polynomial({})) for e in range(f.degree([name]) + 1)]


def _at(value: _Fraction, root: _Fraction, field: Ideal) -> Quotient:
    """The value with the root in place of the field's unknown, in lowest terms."""
    parts = _coefficients(value[0], field.variables[0]) if value[0] else []
    total = Polynomial.sum(c * root[0] ** e * root[1] ** (len(parts) - e) for e, c in enumerate(parts))
    top, bottom = as_fraction(field.normal_form(total, "lex"))
    if not top:
        return Quotient(top)
    bottom *= value[1] * root[1] ** len(parts)
    above, below = (Counter({_primitive(g): e for g, e in factors(f)}) for f in (top, bottom))
    scale = _ratio(top, _product(above)) * reciprocal(_ratio(bottom, _product(below)))
    # A quotient is read more easily with whole numbers above and below.
    whole = math.lcm(*(v.denominator for v in parts_of(scale).values())) if below - above else 1
    constant = Counter([Polynomial.constant(whole)] * (whole > 1))
    return Quotient(_product(above - below) * (scale * whole), constant + (below - above))


def _product(powers: Counter[Polynomial]) -> Polynomial:
    return math.prod((g**e for g, e in powers.items()), start=Polynomial.constant(1))


def _ratio(f: Polynomial, g: Polynomial) -> Exact:
    """The number f / g, for proportional polynomials."""
    monomial = next(iter(f.terms))
    return f.terms[monomial] * reciprocal(g.terms[monomial])


def _square_part(f: Polynomial) -> tuple[Polynomial, Polynomial]:
    """g and h with f = g^2 h, where h has no square factor as far as the rationals show."""
    outside = inside = Polynomial.constant(1)
    for g, e in factors(f):
        outside, inside = outside * _primitive(g) ** (e // 2), inside * _primitive(g) ** (e % 2)
    unit = _ratio(f, outside**2 * inside)
    if isinstance(unit, Constant):
        return outside, inside * unit
    (((radicand, _), scale),) = parts_of(square_root(unit)).items()
    return outside * scale, inside * radicand


def _primitive(f: Polynomial) -> Polynomial:
    """A monic polynomial, with its denominators cleared."""
    return f * math.lcm(*(v.denominator for c in f.terms.values() for v in parts_of(c).values()))


def _check(formula: Formula, system: System, ideal: Ideal) -> None:
    field = ideal._derived(replace(system, equations=(formula.polynomial,), variables=(formula.unknown,)))
    for f in system.equations:
        terms = [
            math.prod((formula.coordinates[x] ** e for x, e in m), start=Quotient(c))
            for m, c in f.collect(system.variables).items()
        ]
        if as_fraction(Quotient.sum(terms))[0] not in field:
            raise UndecidedError("a formula fails the equations; try another seed")
