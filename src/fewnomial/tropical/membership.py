"""Is a weight in the tropical variety of a system, or of an image?

It is if the initial variety has a point in the torus. A Gröbner basis tells that, if it is cheap. Otherwise some
witness point must stay in the torus as a linear space is stretched.

For a hypersurface that is Algorithm 7.2.1 of Brysiewicz, "Newton polytopes and numerical algebraic geometry".
Algorithm 7.2.2 projects other varieties to hypersurfaces, and needs a generic monomial change of coordinates against
false positives. That is the method "projections". By default a linear space of complementary dimension is stretched
instead, which has no false positives and leaves the degree as it is.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from fewnomial.algebra.building import Expression, Names, SystemLike, Values
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.errors import InputError, UndecidedError
from fewnomial.polytopes.cones import Vector, dot, primitive
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.tropical.degeneration import CAREFUL, LOST, QUICK, STAYS, THOROUGH, ToricDegeneration
from fewnomial.tropical.initial_ideals import is_tropism
from fewnomial.tropical.options import TropicalOptions
from fewnomial.tropical.oracle import Normaliser, as_direction
from fewnomial.tropical.pretropisms import Convention, initial_form, sign_of
from fewnomial.tropical.projection import Projection, components
from fewnomial.tropical.stretching import StretchedSlice
from fewnomial.varieties.witness import Witness

Method: TypeAlias = Literal["auto", "stretching", "projections"]


@time_limited
def tropical_contains(
    system: SystemLike | Mapping[Any, Expression],
    weight: Iterable[Expression],
    *,
    onto: Names | None = None,
    convention: Convention = "min",
    method: Method = "auto",
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> bool:
    """Whether solutions without a zero coordinate can go like t^weight as t tends to 0 (for "max", to infinity).

    With `onto`, or for a map as in `implicitize`, the question is about the image. The answer is right with
    probability one, and `UndecidedError` is raised if a path stays unresolved. The `method` "stretching" always
    follows paths, and "projections" runs Algorithm 7.2.2 of the thesis beside that and requires the two to agree.

    >>> curve = {"x": "t", "y": "t + 1", "z": "t^2 - 1"}
    >>> tropical_contains(curve, [0, 1, 1]), tropical_contains(curve, [0, 1, 0])
    (True, False)
    """
    run = Run.start(seed, threads, progress, timeout)
    if method not in get_args(Method):
        raise InputError(f"unknown method {method!r}; there are {', '.join(get_args(Method))}")
    projection = Projection.of(system, onto, values, run)
    names, options = projection.variables, run.options(TropicalOptions)
    exponents = tuple(sign_of(convention) * x for x in as_direction(weight, names))
    if method == "auto":
        homogeneous = not Normaliser(projection.homogeneities, len(names))(exponents, False).weights.any()
        if (verdict := _from_the_equations(projection, exponents, homogeneous)) is not None:
            return verdict
    pieces = [piece for piece in projection.pieces if not piece.vanishing(run).any()]
    verdict = _some_point_stays(pieces, exponents, projection.homogeneities, run)
    if verdict is None:
        verdict = is_tropism(projection.system, names, exponents, run, options.system_work)
    if verdict is None:
        raise UndecidedError("some paths stayed unresolved at the highest precision")
    if method == "projections":
        _check_by_projections(projection, exponents, verdict)
    return verdict


def _some_point_stays(
    pieces: Sequence[Witness], weight: Vector, homogeneities: Sequence[Vector], run: Run
) -> bool | None:
    """For pieces that meet the torus. None if a path stays unresolved."""
    direction = Normaliser(homogeneities, len(weight))(tuple(-x for x in weight), False)
    if not direction.weights.any() or any(piece.sliced.dimension == len(weight) for piece in pieces):
        return bool(pieces)
    parts = [StretchedSlice(piece, run) for piece in pieces if piece.sliced.dimension]
    for line, effort in enumerate((QUICK, THOROUGH, CAREFUL)):
        limits = [ToricDegeneration(part, [direction], line, effort).finish()[0] for part in parts]
        if any((row == STAYS).any() for row in limits):
            return True
        if not (parts := [part for part, row in zip(parts, limits, strict=True) if (row == LOST).any()]):
            return False
    return None


def _check_by_projections(projection: Projection, weight: Vector, expected: bool) -> None:
    """Algorithm 7.2.2. One projection proves a no, but a yes may only mean that the monomial change was special.

    So an expected yes has to survive one change, and an expected no gets further ones until a projection confirms it.
    """
    run, n = projection.run, len(weight)
    left = [k for k, image in enumerate(projection.images) if not image.vanishing(run).any()]
    for size in range(1, 2 if expected else 1 + run.options(TropicalOptions).monomial_changes):
        change = np.zeros((n, n), np.int64)
        while np.linalg.matrix_rank(change) < n:
            change = run.rng.integers(0, size // 3 + 2, (n, n))
        left = [k for k in left if _in_all_projections(projection, k, change.tolist(), weight)]
        if bool(left) == expected:
            return
    said = "in" if expected else "not in"
    raise UndecidedError(
        f"stretching finds the weight {said} the tropical variety, but projections don't agree"
    )


def _in_all_projections(projection: Projection, k: int, change: list[list[int]], weight: Vector) -> bool:
    """For component k of the source, after the monomial change with these rows of exponents."""
    one = Quotient(Polynomial.constant(1))
    for rows in combinations(change, projection.images[k].sliced.dimension + 1):
        monomials = [
            math.prod((q**e for q, e in zip(projection.coordinates, row, strict=True)), start=one)
            for row in rows
        ]
        hypersurface = projection.image(projection.sources[k], monomials)
        moved = primitive([dot(row, weight) for row in rows])
        if (verdict := _some_point_stays([hypersurface], moved, [], projection.run)) is None:
            raise UndecidedError("some paths on a projection stayed unresolved at the highest precision")
        if not verdict:
            return False
    return True


def _from_the_equations(projection: Projection, weight: Vector, homogeneous: bool) -> bool | None:
    """What needs no paths: an initial form with one term, a single equation, a cheap initial ideal, or a grading."""
    system, names, run = projection.system, projection.variables, projection.run
    own = [f for f in system.equations if f and set(f.names) <= set(names)]
    if any(len(initial_form(f, names, weight).terms) == 1 for f in own):
        return False
    projected = len(names) < len(system.variables) or projection.is_parametrized
    if not projected and len(own) == 1 and all(len(f.terms) == 1 for f in system.nonzero):
        return True
    verdict = is_tropism(system, names, weight, run, run.options(TropicalOptions).membership_work)
    if verdict is None and homogeneous and not projected:
        return components(system.on_torus(), run, limited=False).total > 0
    return verdict
