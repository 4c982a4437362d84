"""The tropical prevariety of a system, its initial forms, and both inside coordinate subspaces."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from fewnomial.algebra.building import Expression, SystemLike, Values, as_number, as_system
from fewnomial.algebra.polynomial import Monomial, Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.polytopes.cones import Vector, combination
from fewnomial.polytopes.hulls import convex_hull
from fewnomial.polytopes.prevariety import Fan, prevariety_fan
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.toric.incidence import Incidence, members, restricted

Convention: TypeAlias = Literal["min", "max"]


@dataclass(frozen=True, slots=True)
class Prevariety:
    """The weights for which every equation has an initial form of two terms or more. It is exact.

    Each maximal cone is the span of `lineality` plus the `rays` with its numbers. The rays are primitive, and
    orthogonal to that span. The empty prevariety has no cone, and dimension -1.
    """

    variables: tuple[str, ...]
    convention: Convention
    dimension: int
    lineality: tuple[Vector, ...]
    rays: tuple[Vector, ...]
    cones: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, slots=True)
class AffineCandidate:
    """A tuple of Algorithm 6.1 of Adrovic and Verschelde, with the maximal cone that it comes from.

    A variable's sign is 0 if it vanishes, 1 if it is free, and -1 if it is left in an equation and is not 0.
    An equation's edge is None if the equation vanishes, and else two vertices of its initial form's polytope.
    """

    signs: tuple[int, ...]
    edges: tuple[tuple[Vector, Vector] | None, ...]
    lineality: tuple[Vector, ...]
    rays: tuple[Vector, ...]


@dataclass(frozen=True, slots=True)
class ZeroSet:
    """Variables to set to 0, and the numbers of the equations, from 0, that don't vanish with them."""

    variables: tuple[str, ...]
    remaining: tuple[int, ...]


@time_limited
def zero_sets(
    system: SystemLike, *, values: Values | None = None, most: int | None = None, timeout: float | None = None
) -> list[ZeroSet]:
    """The sets of at `most` so many variables that can be exactly those that vanish on a component.

    This is Algorithm 3.4 of Adrovic and Verschelde, with the skipping of equations. A set that leaves none
    `remaining` makes the whole system vanish. A parameter without a value counts as a general number.

    >>> [(z.variables, z.remaining) for z in zero_sets(["a*d - b*c", "c*f - d*e"])]
    [((), (0, 1)), (('c', 'd'), ())]
    """
    plain = _prepared(system, values)
    if most is not None and (not isinstance(most, int) or most < 0):
        raise InputError(f"most must be a whole number from 0 up, not {most!r}")
    shapes, found = _shapes(plain).cleared(), []
    for mask in Incidence(shapes).zero_sets(Run.start(0, 1, None, timeout), most):
        names = tuple(plain.variables[j] for j in members(mask))
        left = (k for k, f in enumerate(shapes.equations) if f.substitute(dict.fromkeys(names, 0)))
        found.append(ZeroSet(names, tuple(left)))
    return sorted(found, key=lambda z: (len(z.variables), [*map(plain.variables.index, z.variables)]))


def _shapes(system: System) -> System:
    """With 1 for every coefficient."""
    shapes = tuple(Polynomial(dict.fromkeys(f.collect(system.variables), 1)) for f in system.equations)
    return System(shapes, system.variables, nonzero=tuple(map(Polynomial.variable, system.nonzero_variables)))


@time_limited
def pretropisms(
    system: SystemLike,
    *,
    values: Values | None = None,
    convention: Convention = "min",
    timeout: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Prevariety:
    """The tropical prevariety. A parameter without a value counts as a general number.

    The leading exponents of every series x(t) of solutions without a zero coordinate lie in it: for t -> 0
    with the convention "min", and for t -> infinity with "max".

    >>> pretropisms(["x^2 + y^2 + x"]).rays
    ((-1, -1), (0, 1), (2, 1))
    """
    plain, sign = _prepared(system, values), sign_of(convention)
    run = Run.start(0, threads, progress, timeout)
    fan = fan_of(plain, run, sign)
    dimension = max((fan.dimension_of(rays, run) for rays in fan.cones), default=-1)
    return Prevariety(plain.variables, convention, dimension, fan.lineality, fan.rays, fan.cones)


def initial_forms(
    system: SystemLike,
    weight: Iterable[Expression],
    *,
    values: Values | None = None,
    convention: Convention = "min",
) -> System:
    """Of each equation, the terms whose exponents have the least product with the weight, or the greatest.

    >>> initial_forms(["x^2 + y^2 + x"], [2, 1]).equations
    (y^2 + x,)
    """
    plain, sign = _prepared(system, values), sign_of(convention)
    given = list(map(as_number, weight)) if isinstance(weight, Iterable) else []
    rational = [sign * w for w in given if isinstance(w, int | Fraction)]
    if not len(rational) == len(given) == len(plain.variables):
        raise InputError(f"a weight has one rational number for each of {', '.join(plain.variables)}")
    forms = tuple(initial_form(f, plain.variables, rational) for f in plain.equations)
    return System(forms, plain.variables, plain.parameters)


@time_limited
def affine_candidates(
    system: SystemLike,
    *,
    values: Values | None = None,
    convention: Convention = "min",
    timeout: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> list[AffineCandidate]:
    """For each coordinate subspace that can hold a component, the maximal cones of its prevariety.

    >>> [c.signs for c in affine_candidates(["x*y - x*z"])]
    [(-1, -1, -1), (0, 1, 1)]
    """
    plain, sign = _prepared(system, values), sign_of(convention)
    run, names = Run.start(0, threads, progress, timeout), plain.variables
    shapes, found = _shapes(plain), []
    for rest in subspaces(shapes.cleared(), run):
        fan, used = fan_of(rest, run, sign), {name for f in rest.equations for name in f.names}
        signs = tuple(-1 if name in used else int(name in rest.variables) for name in names)
        left = [f.substitute(dict.fromkeys(set(names) - set(rest.variables), 0)) for f in shapes.equations]
        lineality = tuple(embedded(v, rest.variables, names) for v in fan.lineality)
        for numbers in fan.cones:
            rays = tuple(embedded(fan.rays[k], rest.variables, names) for k in numbers)
            weight = combination([sign] * len(rays), rays) or (0,) * len(names)
            edges = tuple(_first_edge(initial_form(f, names, weight), names, run) for f in left)
            found.append(AffineCandidate(signs, edges, lineality, rays))
    return found


def _prepared(system: SystemLike, values: Values | None) -> System:
    plain = as_system(system, values).substituted(keep_free=True)
    if not plain.variables:
        raise plain.error("there is no unknown to solve for")
    return plain


def _first_edge(f: Polynomial, names: Sequence[str], run: Run) -> tuple[Vector, Vector] | None:
    if not f:
        return None
    first, second, *_ = convex_hull(f.support(names).tolist(), run).vertices
    return first, second


def sign_of(convention: Convention) -> int:
    if convention not in ("min", "max"):
        raise InputError(f"the convention is 'min' or 'max', not {convention!r}")
    return 1 if convention == "min" else -1


def fan_of(system: System, run: Run, sign: int = 1) -> Fan:
    supports = [list(map(tuple, (sign * a).tolist())) for a in system.supports() if len(a)]
    return prevariety_fan(supports, len(system.variables), run)


def initial_form(f: Polynomial, names: Sequence[str], weight: Sequence[int | Fraction]) -> Polynomial:
    weights = dict(zip(names, weight, strict=True))

    def height(monomial: Monomial) -> int | Fraction:
        return sum(weights.get(name, 0) * e for name, e in monomial)

    least = min(map(height, f.terms), default=0)
    return Polynomial({m: c for m, c in f.terms.items() if height(m) == least})


def subspaces(system: System, run: Run) -> Iterator[System]:
    """The system in the torus of each coordinate subspace that can hold a component."""
    for zeros in Incidence(system).zero_sets(run):
        if all((rest := restricted(system, [system.variables[j] for j in members(zeros)])).nonzero):
            yield rest


def embedded(vector: Sequence[int], names: Sequence[str], among: Sequence[str]) -> Vector:
    entries = dict(zip(names, vector, strict=True))
    return tuple(entries.get(name, 0) for name in among)
