"""Sparse polynomials that vanish on a component, or at given points."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, RealBall
from fewnomial.algebra.building import Expression, Names, as_names, as_quotient
from fewnomial.algebra.numbers import parts_of
from fewnomial.algebra.parsing import parse_equation
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import InputError, UndecidedError
from fewnomial.evaluation.series import Exponents
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.sparse_relations.result import Relation, Relations
from fewnomial.sparse_relations.search import Found, Method, Searcher
from fewnomial.sparse_relations.sources import InArray, OnComponent, Source
from fewnomial.varieties.component import Component, as_points, checked_tolerance

MAX_MONOMIALS = 300_000
RESTARTS = 40

_DIGITS = 16


@time_limited
def relations(
    source: Component | ArrayLike,
    *,
    degree: int | None = None,
    terms: int,
    monomials: Iterable[Expression] | None = None,
    all: bool = False,
    with_multiplicity: bool = False,
    method: Method = "auto",
    restarts: int = RESTARTS,
    variables: Names | None = None,
    tolerance: float = 1e-11,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Relations:
    """Find the polynomials of at most so many `terms` and this `degree` that vanish on a component.

    `monomials` chooses the terms instead, or further. Relations that follow from earlier ones are dropped, unless
    `all` is set. `with_multiplicity` asks for those that vanish on the component's multiple structure. A search
    that is too big to exhaust uses the ℓ1 relaxation with so many `restarts`; `method` forces either. The source
    may also be an array with a point in each row, of the relative accuracy `tolerance`, in the `variables`
    x1, x2, ... After `timeout` seconds, what was found is returned as not exhaustive.

    >>> from fewnomial import decompose
    >>> (curve,) = decompose(["y - x^2", "z - x*y"])
    >>> list(relations(curve, degree=2, terms=2))
    [x^2 - y, x*y - z, x*z - y^2]
    """
    run = Run.start(seed, threads, progress, timeout)
    check_options(degree, terms, monomials is not None, method, restarts)
    notes: list[str] = []
    if isinstance(source, Component):
        if variables is not None:
            raise InputError("a component has its own variables")
        names = source.variables
    else:
        array, names = _array(source, variables, with_multiplicity)
    chosen = None if monomials is None else _exponents(monomials, names, degree)
    top = max(map(sum, chosen)) if chosen else degree or 0
    count = len(chosen) if chosen else math.comb(len(names) + top, top)
    if count > MAX_MONOMIALS:
        raise InputError(f"there are more than {MAX_MONOMIALS:,} monomials; lower the degree, or choose some")
    size = min(terms, count)
    if isinstance(source, Component):
        points: Source = OnComponent(source, size, with_multiplicity, run)
    else:
        points = _in_array(array, names, size, checked_tolerance(tolerance), notes)
    searcher = Searcher(points, top, chosen, all, run)
    try:
        searcher.search(size, method, restarts)
    except UndecidedError as error:
        searcher.notes.append(f"the search was cut short: {error}")
    found = sorted(searcher.found, key=lambda f: (len(f), max(map(sum, f)), [-e for m in f for e in m]))
    listed = tuple(_relation(f, points) for f in found)
    exhaustive = not searcher.notes
    reach = terms if exhaustive else searcher.exhaustive_terms
    return Relations(names, listed, exhaustive, reach, run.seed, (*searcher.notes, *notes))


def check_options(degree: int | None, terms: int, chosen: bool, method: str, restarts: int) -> None:
    if degree is None and not chosen:
        raise InputError("give the greatest degree, or the monomials")
    for name, value in (
        ("degree", 1 if degree is None else degree),
        ("number of terms", terms),
        ("number of restarts", restarts),
    ):
        if not isinstance(value, int | np.integer) or value < 1:
            raise InputError(f"the {name} must be a whole number from 1 up, not {value!r}")
    if method not in get_args(Method):
        raise InputError(f"unknown method {method!r}; there are {', '.join(get_args(Method))}")


def _array(
    source: ArrayLike, variables: Names | None, with_multiplicity: bool
) -> tuple[ComplexArray, tuple[str, ...]]:
    try:
        array = np.array(source, np.complex128)
    except (TypeError, ValueError, OverflowError):
        array = np.zeros(0, np.complex128)
    if array.ndim != 2 or not array.size:
        raise InputError("give one component from decompose, or an array with a point in each row")
    if with_multiplicity:
        raise InputError("points have no multiplicity; give a component")
    names = [f"x{j + 1}" for j in range(array.shape[1])] if variables is None else as_names(variables)
    return as_points(array, names), tuple(names)


def _in_array(
    array: ComplexArray, names: Sequence[str], terms: int, tolerance: float, notes: list[str]
) -> InArray:
    array = array[np.sort(np.unique(array, axis=0, return_index=True)[1])]
    if len(array) < (needed := 4 * (terms + 1) // 3 + 1):
        raise InputError(
            f"finding and confirming {terms} terms takes {needed} distinct points, not {len(array)}"
        )
    sizes = np.abs(array).max(axis=0)
    noise = (sizes > 0) & (sizes <= tolerance * sizes.max())
    if noise.any():
        tiny = ", ".join(np.array(names)[noise])
        notes.append(f"{tiny} stayed below the tolerance beside the other coordinates, and counted as 0")
    return InArray(np.where(noise, 0, array), names, max(tolerance, 1e-15))


def _exponents(monomials: Iterable[Expression], names: Sequence[str], degree: int | None) -> list[Exponents]:
    found: dict[Exponents, None] = {}
    for given in monomials.split(",") if isinstance(monomials, str) else monomials:
        f = as_quotient(given, "monomials")
        if f.excluded or len(f.numerator.terms) != 1 or any(e < 0 for m in f.numerator.terms for _, e in m):
            raise InputError(f"{f} is not a monomial")
        if stray := [name for name in f.numerator.names if name not in names]:
            raise InputError(f"{stray[0]} is not among the variables {', '.join(names)}")
        if degree is None or f.numerator.degree() <= degree:
            found[tuple(f.numerator.support(names)[0].tolist())] = None
    if not found:
        raise InputError("there is no monomial to search among")
    return list(found)


def _relation(found: Found, source: Source) -> Relation:
    try:
        exact, minimal = source.recovered(list(found), list(found.values()))
    except UndecidedError:
        exact, minimal = None, ()
    if exact is not None:
        parts = [v for c in exact for v in parts_of(c).values()]
        scale = math.lcm(*(v.denominator for v in parts))
        f = Polynomial.from_terms(source.variables, found, [c * scale for c in exact])
        return Relation(f, True, f.format(f.terms))
    pieces = []
    for monomial, c in found.items():
        factors = [_decimal(c), str(Polynomial.from_terms(source.variables, [monomial], [1]))]
        pieces.append("*".join(factor for factor in factors if factor != "1") or "1")
    text = " + ".join(pieces).replace("+ -", "- ").replace("- 1*", "- ")
    return Relation(parse_equation(text).numerator, False, text, minimal)


def _decimal(c: Ball) -> str:
    """With the digits that are right."""
    digits = max(1, min(_DIGITS, int(0.3 * c.rel_accuracy_bits())))

    def part(x: RealBall) -> str:
        text = x.mid().str(digits, radius=False)
        return re.sub(r"\.0*(?=e|$)|(\.\d*?[1-9])0+(?=e|$)", r"\1", text)

    if c.imag.contains(0):
        return part(c.real)
    return f"{part(c.imag)}*I" if c.real.contains(0) else f"({part(c.real)} + {part(c.imag)}*I)"
