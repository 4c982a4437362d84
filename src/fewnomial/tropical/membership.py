"""Is a weight in the tropical variety of a system, or of an image?

It is if the initial variety has a point in the torus. A Gröbner basis tells that, if it is cheap. Otherwise some
witness point must stay in the torus as a linear space is stretched.

For a hypersurface that is Algorithm 7.2.1 of Brysiewicz, "Newton polytopes and numerical algebraic geometry".
Algorithm 7.2.2 projects other varieties to hypersurfaces, and needs a generic monomial change of coordinates against
false positives. Here a linear space of complementary dimension is stretched instead, which has no false positives
and leaves the degree as it is.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from fewnomial.algebra.building import Expression, Names, SystemLike, Values
from fewnomial.errors import UndecidedError
from fewnomial.polytopes.cones import Vector
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.tropical.degeneration import CAREFUL, LOST, QUICK, STAYS, THOROUGH, ToricDegeneration
from fewnomial.tropical.initial_ideals import is_tropism
from fewnomial.tropical.options import TropicalOptions
from fewnomial.tropical.oracle import Normaliser, as_direction
from fewnomial.tropical.pretropisms import Convention, initial_form, sign_of
from fewnomial.tropical.projection import Projection, components
from fewnomial.tropical.stretching import StretchedSlice


@time_limited
def tropical_contains(
    system: SystemLike | Mapping[Any, Expression],
    weight: Iterable[Expression],
    *,
    onto: Names | None = None,
    convention: Convention = "min",
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> bool:
    """Whether solutions without a zero coordinate can go like t^weight as t tends to 0 (for "max", to infinity).

    With `onto`, or for a map as in `implicitize`, the question is about the image. The answer is right with
    probability one, and `UndecidedError` is raised if a path stays unresolved.

    >>> curve = {"x": "t", "y": "t + 1", "z": "t^2 - 1"}
    >>> tropical_contains(curve, [0, 1, 1]), tropical_contains(curve, [0, 1, 0])
    (True, False)
    """
    run = Run.start(seed, threads, progress, timeout)
    projection = Projection.of(system, onto, values, run)
    names, options = projection.variables, run.options(TropicalOptions)
    exponents = tuple(sign_of(convention) * x for x in as_direction(weight, names))
    direction = Normaliser(projection.homogeneities, len(names))(tuple(-x for x in exponents), False)
    if (verdict := _from_the_equations(projection, exponents, not direction.weights.any())) is not None:
        return verdict
    pieces = [piece for piece in projection.pieces if not piece.vanishing(run).any()]
    if not direction.weights.any() or projection.dimension == len(names):
        return bool(pieces)
    parts = [StretchedSlice(piece, run) for piece in pieces if piece.sliced.dimension]
    for line, effort in enumerate((QUICK, THOROUGH, CAREFUL)):
        limits = [ToricDegeneration(part, [direction], line, effort).finish()[0] for part in parts]
        if any((row == STAYS).any() for row in limits):
            return True
        if not (parts := [part for part, row in zip(parts, limits, strict=True) if (row == LOST).any()]):
            return False
        if effort is THOROUGH:
            verdict = is_tropism(projection.system, names, exponents, run, options.system_work)
            if verdict is not None:
                return verdict
    raise UndecidedError("some paths stayed unresolved at the highest precision")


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
