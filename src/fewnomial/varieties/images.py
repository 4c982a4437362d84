"""The image of a polynomial or rational map, known by a pseudo-witness set and not by equations.

See Brysiewicz, "Newton polytopes and numerical algebraic geometry", section 6.4.2. Fixed hyperplanes cut the
source down to the image's dimension. The points of what is left that map into a general slice of the image move
with that slice, and so everything that witness sets do works for the image.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, log2_size, precision, to_ball, to_double
from fewnomial.algebra.building import (
    Expression,
    Names,
    SystemLike,
    Values,
    as_name,
    as_names,
    as_number,
    as_quotient,
    as_system,
)
from fewnomial.algebra.numbers import power_of_two
from fewnomial.algebra.polynomial import Polynomial, Quotient, natural_key
from fewnomial.algebra.system import System
from fewnomial.errors import InputError, UndecidedError
from fewnomial.evaluation.ball_tape import BallTape
from fewnomial.evaluation.scaling import balanced, coefficient_height
from fewnomial.evaluation.tape import compile_tape
from fewnomial.homotopies.sliced import SlicedSystem
from fewnomial.homotopies.slices import hyperplanes, random_slices
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.singularities.expansions import Equations
from fewnomial.singularities.ranks import clear_entries, echelon, with_clear_gap
from fewnomial.varieties.component import Component, as_point, as_points, checked_tolerance, sample_points
from fewnomial.varieties.decompose import decompose
from fewnomial.varieties.fibres import fibre_degree
from fewnomial.varieties.witness import Witness


class Image:
    """The closure of the image of an irreducible variety. Its degrees are found when they are asked for.

    `witness` is the pseudo-witness set, with one point of the source for each of the image's on its slice.
    """

    def __init__(
        self,
        variables: tuple[str, ...],
        witness: Witness,
        source: Witness,
        run: Run,
    ) -> None:
        self.variables, self.witness, self.seed = variables, witness, run.seed
        self.fibre_dimension = source.sliced.dimension - witness.sliced.dimension
        self._source, self._threads = source, run.threads

    @property
    def dimension(self) -> int:
        return self.witness.sliced.dimension

    @cached_property
    def degree(self) -> int:
        """The number of its points on a general linear space of complementary dimension."""
        return len(self.witness.complete(Run.start(self.seed + 1, self._threads)))

    @cached_property
    def fibre_degree(self) -> int:
        """The degree of the preimage of a general point: its number of points, if `fibre_dimension` is 0."""
        run = Run.start(self.seed + 2, self._threads)
        if not self.dimension:
            return len(self._source.complete(run))
        return fibre_degree(self.witness, self._source.sliced.scaled, self.degree, run)

    def sample(self, count: int = 1, *, digits: int | None = None, seed: int | None = None) -> NDArray[Any]:
        """Random points on it, a row each: complex doubles, or with `digits` numbers of type `flint.acb`."""
        return sample_points(self, len(self.variables), count, digits, seed)

    def contains(self, point: ArrayLike, *, tolerance: float = 1e-8, seed: int | None = None) -> Any:
        """Whether the point lies on it, to a relative `tolerance`. Rows of points give an array of answers."""
        points = as_points(point, self.variables)
        inside = self.witness.contains(points, checked_tolerance(tolerance), Run.start(seed))
        return inside if np.ndim(point) == 2 else bool(inside[0])

    def tangent_space(self, point: ArrayLike, *, seed: int | None = None) -> ComplexArray:
        """Orthonormal rows that span the tangent directions at a smooth point."""
        return self.witness.tangent_space(as_point(point, self.variables), Run.start(seed))

    def _sample(self, count: int, run: Run) -> ComplexArray:
        return self.witness.sample(count, run)

    def _precise_sample(self, count: int, bits: int, run: Run) -> list[list[Ball]]:
        return self.witness.precise_sample(count, bits, run)

    def __repr__(self) -> str:
        degree = f"degree {self.degree}" if self.witness.whole else "degree not computed yet"
        return f"<image in ({', '.join(self.variables)}): dimension {self.dimension}, {degree}>"


@time_limited
def image(
    coordinates: Iterable[Expression] | Mapping[Any, Expression],
    source: Component | SystemLike | None = None,
    *,
    variables: Names | None = None,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Image:
    """The image of a map, given by a polynomial or a quotient for each coordinate, or by a name for a projection.

    The source is a component, a system that has only one, or by default the whole space of the `variables`.
    A mapping also names the image's coordinates. `values` sets parameters.

    >>> cone = image(["s^2", "s*t", "t^2"])
    >>> cone.dimension, cone.degree, cone.fibre_degree, cone.contains([1, 2, 4])
    (2, 2, 2, True)
    """
    run = Run.start(seed, threads, progress, timeout)
    names, quotients = _named(coordinates)
    known = {as_name(name): as_number(v) for name, v in (values or {}).items()}
    if source is not None and not isinstance(source, Component):
        system = as_system(source)
        system = system.with_values({name: v for name, v in known.items() if name in system.parameters})
        known = {name: v for name, v in system.parameters.items() if v is not None} | known
        source = _only_component(system, run)
    fractions = [(q.numerator.substitute(known), q.denominator.substitute(known)) for q in quotients]
    used = sorted({name for pair in fractions for f in pair for name in f.names}, key=natural_key)
    if source is not None and variables is not None:
        raise InputError("the source has its own variables; leave `variables` out")
    unknowns = (
        source.variables if source is not None else tuple(used if variables is None else as_names(variables))
    )
    if stray := [name for name in used if name not in unknowns]:
        raise InputError(f"{stray[0]} is in the map, but is not a variable of its source")
    return image_of(source, unknowns, dict(zip(names, fractions, strict=True)), run)


def _named(coordinates: Iterable[Expression] | Mapping[Any, Expression]) -> tuple[list[str], list[Quotient]]:
    if isinstance(coordinates, str) or not isinstance(coordinates, Iterable):
        raise InputError("a map is a list of polynomials or quotients, one for each coordinate")
    given = list(coordinates.values() if isinstance(coordinates, Mapping) else coordinates)
    if not given:
        raise InputError("the map has no coordinates")
    quotients = [as_quotient(f, f"coordinate {k}") for k, f in enumerate(given, 1)]
    if isinstance(coordinates, Mapping):
        return as_names(list(coordinates)), quotients
    plain = {name: None for q in quotients for name in q.numerator.names if not q.factors}
    if [q.numerator for q in quotients] == [*map(Polynomial.variable, plain)]:
        return list(plain), quotients
    return [f"y{k + 1}" for k in range(len(given))], quotients


def _only_component(system: System, run: Run) -> Component:
    seed, left = int(run.rng.integers(2**31)), run.deadline and max(run.deadline - time.monotonic(), 1e-9)
    found = decompose(system, seed=seed, threads=run.threads, progress=run.progress, timeout=left)
    if found.completeness == "incomplete":
        raise UndecidedError(f"the source could not be decomposed: {'; '.join(found.notes)}")
    if found.total != 1:
        raise system.error(
            f"the source has {found.total} components; give one of those that `decompose` finds"
        )
    return found[0]


def image_of(
    source: Component | None,
    unknowns: Sequence[str],
    fractions: Mapping[str, tuple[Polynomial, Polynomial]],
    run: Run,
) -> Image:
    """The image of a component, or of the whole space, under a numerator and a denominator for each name."""
    parts = [_without_negative_powers(*pair) for pair in fractions.values()]
    polynomials = [f for pair in parts for f in pair]
    start = _whole_space(unknowns, polynomials, run) if source is None else source._witness(run)
    graph, values = _with_reciprocals(start, unknowns, parts, run)
    rank = _rank(graph, values, run)
    fixed = hyperplanes(graph.slice[rank:], graph.sliced.scaled)
    inner = graph.sliced.system
    sliced = SlicedSystem(
        System((*inner.equations, *fixed), inner.variables), values, graph.sliced.coefficient_height
    )
    witness = Witness.through(sliced, graph.points[:1, :, :-1], run)
    return Image(tuple(fractions), witness, graph, run)


def _without_negative_powers(top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
    for side in range(2):
        negative = tuple(item for item in (top, bottom)[side].monomial_factor() if item[1] < 0)
        top, bottom = top.over(negative), bottom.over(negative)
    return top, bottom


def _whole_space(unknowns: Sequence[str], polynomials: Sequence[Polynomial], run: Run) -> Witness:
    # A map without variables is constant, and a point is a space too.
    names = tuple(unknowns) or ("t",)
    equations = () if unknowns else (Polynomial.variable("t"),)
    _, coordinates, _ = balanced(System((), names), [*map(Polynomial.variable, unknowns), *polynomials])
    sliced = SlicedSystem(System(equations, names), coordinates[: len(unknowns)], 0)
    return Witness.through(sliced, random_slices(run, 1, len(names)) * bool(unknowns), run)


def _with_reciprocals(
    source: Witness, unknowns: Sequence[str], parts: Sequence[tuple[Polynomial, Polynomial]], run: Run
) -> tuple[Witness, list[Polynomial]]:
    """A point of the source with one more variable for each denominator, and the map in those variables."""
    sliced = source.sliced
    inner = dict(zip(unknowns, sliced.coordinates, strict=True))
    composed = [(top.substitute(inner), bottom.substitute(inner)) for top, bottom in parts]
    digits = max(sliced.coefficient_height, coefficient_height([f for pair in composed for f in pair]))
    bottoms = list(dict.fromkeys(g for _, g in composed if g != 1))
    prefix = "u" + "_" * max(map(len, sliced.system.variables))
    names = [f"{prefix}{k}" for k in range(len(bottoms))]
    bits = 4 * digits + 256
    balls = sliced.refined(source.points[0], source.slice, bits)[:-1]
    with precision(bits + 64):
        found = Equations(System(tuple(bottoms), sliced.system.variables)).values(balls)
        if any(value.contains(0) for value in found):
            raise InputError("a denominator of the map vanishes on the whole source")
        scales = [power_of_two(-round(log2_size(value))) for value in found]
        start = [*balls, *(1 / (value * to_ball(scale)) for value, scale in zip(found, scales, strict=True))]
    inverses = {g: Polynomial.variable(u) * scale for g, u, scale in zip(bottoms, names, scales, strict=True)}
    equations = (*sliced.system.equations, *(u * g - 1 for g, u in inverses.items()))
    larger = SlicedSystem(System(equations, (*sliced.system.variables, *names)), sliced.coordinates, digits)
    point = larger.lifted(np.array([[to_double(x) for x in start]]), run)
    return Witness(larger, source.slice, point, None), [f * inverses.get(g, 1) for f, g in composed]


def _rank(source: Witness, mapping: Sequence[Polynomial], run: Run) -> int:
    """Of the map's derivative at a general point, which is the image's dimension."""
    sliced = source.sliced
    outputs = BallTape(compile_tape(mapping, [*sliced.system.variables, "@key"]))

    def rank(balls: list[Ball], gap: int) -> int:
        images = outputs.linearised(balls)[1] * sliced.motions(balls, source.slice)
        return len(echelon((clear_entries(enumerate(row), gap) for row in images.tolist()), gap))

    return with_clear_gap(
        lambda bits: sliced.refined(source.points[0], source.slice, bits), sliced.bits, rank
    )
