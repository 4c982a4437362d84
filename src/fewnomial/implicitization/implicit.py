"""The degree, Newton polytope and equation of an image that is known by a parametrisation or a projection."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from fewnomial.algebra.building import Expression, Names, SystemLike, Values, as_quotient
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import InputError, UndecidedError
from fewnomial.implicitization.equations import Found, Interpolation, InterpolationOptions
from fewnomial.implicitization.newton import PolytopeSearch, from_hull
from fewnomial.implicitization.results import ExposedFace, Implicitization, NewtonPolytope
from fewnomial.polytopes.cones import Vector, dot
from fewnomial.polytopes.hulls import convex_hull
from fewnomial.runtime import OutOfTimeError, Progress, Run, time_limited
from fewnomial.tropical.degeneration import QUICK
from fewnomial.tropical.initial_ideals import hypersurface_terms
from fewnomial.tropical.oracle import Oracle, as_direction
from fewnomial.tropical.projection import Projection

_TERMS_FOR_A_FALLBACK = 300


@time_limited
def implicitize(
    system: SystemLike | Mapping[Any, Expression],
    onto: Names | None = None,
    *,
    only: Literal["degree"] | None = None,
    polytope: bool = False,
    direction: Iterable[Expression] | None = None,
    symmetries: Iterable[Iterable[Expression]] = (),
    max_calls: int | None = None,
    resume: Implicitization | None = None,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Implicitization:
    """Find the equation of the closure of a system's solutions in the coordinates `onto`, or of a map's image.

    A map is a mapping from the coordinates' names to polynomials or quotients. In place of the equation, `only`
    gives just the degree, `polytope` the Newton polytope, and `direction` the face on which its product with the
    exponents is greatest. Each of `symmetries` lists the images of the coordinates under a permutation, with
    signs, that keeps the hypersurface. After `max_calls` oracle calls or `timeout` seconds, the search for the
    polytope returns what it has, and `resume` takes such a result further.

    >>> implicitize({"x": "(1 - t^2)/(1 + t^2)", "y": "2*t/(1 + t^2)"}).polynomial
    x^2 + y^2 - 1
    >>> implicitize(["t^2 + b*t + c", "2*t + b"], "b c", polytope=True).polytope.vertices
    ((0, 1), (2, 0))
    """
    began = time.perf_counter()
    run = Run.start(seed, threads, progress, timeout)
    polytope = polytope or max_calls is not None or resume is not None
    if only not in (None, "degree"):
        raise InputError(f"only takes 'degree', not {only!r}")
    if only and (polytope or direction is not None):
        raise InputError("the degree alone can't be asked for together with the polytope or a direction")
    if max_calls is not None and not (isinstance(max_calls, int | np.integer) and max_calls >= 2):
        raise InputError(f"the limit on oracle calls must be a whole number from 2 up, not {max_calls!r}")
    projection = Projection.of(system, onto, values, run)
    names = projection.variables
    weights = None if direction is None else as_direction(direction, names)
    maps = [_signed_permutation(images, names) for images in symmetries]
    fingerprint = hashlib.sha256(f"{names} {projection.system}".encode()).hexdigest()[:16]
    if resume is not None:
        if (
            not isinstance(resume, Implicitization)
            or resume.polytope is None
            or resume.fingerprint != fingerprint
        ):
            raise InputError("the result to resume is not a polytope of this system in these coordinates")
        # The same seed would only repeat the same directions.
        run.rng.bit_generator.state = np.random.default_rng(
            [run.seed, resume.polytope.calls]
        ).bit_generator.state
    wants_equation = not (only or polytope or weights is not None)
    try:
        shapes = tuple((piece.sliced.dimension, len(piece.points)) for piece in projection.pieces)
    except UndecidedError as error:
        if isinstance(error, OutOfTimeError) or not (found := _without_witness(projection)):
            raise
        result = Implicitization(
            names, len(names) - 1, found.degree, ((len(names) - 1, found.degree),), run.seed, fingerprint
        )
        result = _with_equation(result, found) if wants_equation else result
        f = found.polynomials[0]
        result = replace(
            result,
            polytope=_polytope_of(f, projection) if polytope else None,
            face=None if weights is None else face_of(f, names, weights),
        )
        return replace(result, seconds=time.perf_counter() - began)
    degree = sum(len(piece.points) for piece in projection.largest)
    result = Implicitization(names, projection.dimension, degree, shapes, run.seed, fingerprint)
    if result.dimension == len(names) - 1:
        if len(shapes) > len(projection.largest):
            note = "the image also has components of lower dimension, for which the hypersurface does not account"
            result = replace(result, notes=(note,))
        permutations = [_checked(projection, *signed) for signed in maps]
        if wants_equation:
            result = _attempt(
                result, lambda: _with_equation(result, Interpolation(projection).hypersurface(permutations))
            )
        if weights is not None:
            result = _attempt(result, lambda: replace(result, face=exposed_face(projection, weights)))
        if polytope:
            result = _with_polytope(
                result, projection, permutations, max_calls, resume.polytope if resume else None
            )
        result = _cross_checked(result, projection)
    elif polytope or weights is not None:
        raise projection.system.error(
            f"the image has dimension {result.dimension} in {len(names)} coordinates, so it is no hypersurface and "
            "has no Newton polytope"
        )
    elif wants_equation and 0 <= result.dimension < len(names):
        result = _attempt(result, lambda: _with_equation(result, Interpolation(projection).low_degrees()))
    return replace(result, seconds=time.perf_counter() - began)


def _cross_checked(result: Implicitization, projection: Projection) -> Implicitization:
    """Eliminated unknowns can make a coefficient so tiny that no path sees its term. A Gröbner basis does."""
    names, run = projection.variables, projection.run
    if projection.is_parametrized or len(names) == len(projection.system.variables):
        return result
    try:
        f = hypersurface_terms(
            projection.system, names, run, run.options(InterpolationOptions).elimination_work
        )
    except OutOfTimeError:
        return result
    if f is None:
        return result
    if result.face is not None:
        result = replace(result, face=face_of(f, names, result.face.direction))
    if result.polytope is not None and result.polytope.complete:
        exact = _polytope_of(f, projection)
        result = (
            result
            if set(exact.vertices) == set(result.polytope.vertices)
            else replace(result, polytope=exact)
        )
    if f.degree() == result.degree:
        return result
    note = (
        f"the degree is {f.degree()} by a Gröbner basis modulo a prime, but the paths showed {result.degree}"
    )
    return replace(result, degree=f.degree(), completeness="incomplete", notes=(*result.notes, note))


def _attempt(result: Implicitization, step: Callable[[], Implicitization]) -> Implicitization:
    """The degree is worth having even if the rest fails."""
    try:
        return step()
    except UndecidedError as error:
        return replace(result, completeness="incomplete", notes=(*result.notes, str(error)))


def _with_equation(result: Implicitization, found: Found) -> Implicitization:
    result = replace(
        result,
        equations=found.polynomials,
        verification=found.verification if found.polynomials else None,
        completeness="incomplete" if found.verification == "none" else result.completeness,
    )
    if result.dimension == len(result.variables) - 1:
        return replace(result, polynomial=found.polynomials[0])
    return replace(result, equations_degree=found.degree)


def _without_witness(projection: Projection) -> Found | None:
    """Where the numerics fail, as they can with coefficients of very different sizes, exact samples may do."""
    interpolation = Interpolation(projection)
    if interpolation.modular and projection.images[0].sliced.dimension == len(projection.variables) - 1:
        with suppress(UndecidedError):
            return interpolation.without_degree()
    return None


def _small_equation(projection: Projection) -> Polynomial | None:
    with suppress(UndecidedError):
        return Interpolation(projection).hypersurface(limit=_TERMS_FOR_A_FALLBACK).polynomials[0]
    projection.run.check_time()
    return None


def _polytope_of(f: Polynomial, projection: Projection) -> NewtonPolytope:
    return from_hull(convex_hull(f.support(projection.variables).tolist(), projection.run))


def _with_polytope(
    result: Implicitization,
    projection: Projection,
    symmetries: Sequence[Vector],
    max_calls: int | None,
    earlier: NewtonPolytope | None,
) -> Implicitization:
    search = PolytopeSearch(
        Oracle(projection.largest, projection.homogeneities, projection.run), symmetries, max_calls, earlier
    )
    found = earlier if earlier and earlier.complete else search.finish()
    if not found.complete and not search.exhausted and (f := _small_equation(projection)):
        found = replace(
            _polytope_of(f, projection),
            calls=found.calls,
            unresolved=found.unresolved,
            rejected=found.rejected,
        )
    if found.complete:
        return replace(result, polytope=found)
    cause = search.exhausted or "some directions stayed unresolved"
    return replace(result, polytope=found, completeness="incomplete", notes=(*result.notes, cause))


def exposed_face(projection: Projection, direction: Vector) -> ExposedFace:
    """Near a tie the paths are very slow, and a short equation is then the quicker way."""
    oracle = Oracle(projection.largest, projection.homogeneities, projection.run)
    (reply,) = oracle.ask([direction], QUICK, generic=False)
    if reply is None and (f := _small_equation(projection)):
        return face_of(f, projection.variables, direction)
    if (reply := reply or oracle.insist([direction])[0]) is None:
        raise UndecidedError(
            "some paths stayed unresolved at the highest precision, so the face is not known"
        )
    if reply.is_vertex:
        return ExposedFace(direction, "vertex", reply.minimum, reply.height)
    whole = False
    if reply.minimum == oracle.factor:
        (opposite,) = oracle.insist([tuple(-x for x in direction)])
        if opposite is None:
            raise UndecidedError(
                "the direction exposes no vertex, but whether it exposes the whole polytope is unresolved"
            )
        whole = opposite.height == -reply.height
    return ExposedFace(direction, "whole polytope" if whole else "face", reply.minimum, reply.height)


def face_of(f: Polynomial, variables: Sequence[str], direction: Vector) -> ExposedFace:
    support = f.support(variables).tolist()
    height = max(dot(direction, point) for point in support)
    face = [point for point in support if dot(direction, point) == height]
    minimum = tuple(map(min, zip(*face, strict=True)))
    if len(face) == 1:
        return ExposedFace(direction, "vertex", minimum, height)
    return ExposedFace(direction, "whole polytope" if len(face) == len(support) else "face", minimum, height)


def _signed_permutation(images: Iterable[Expression], names: Sequence[str]) -> tuple[Vector, Vector]:
    choices = {
        sign * Polynomial.variable(name): (j, sign) for j, name in enumerate(names) for sign in (1, -1)
    }
    given = [as_quotient(f, "symmetry") for f in (images.split(",") if isinstance(images, str) else images)]
    pairs = [choices[q.numerator] for q in given if not q.factors and q.numerator in choices]
    if len(pairs) != len(given) or sorted(j for j, _ in pairs) != list(range(len(names))):
        raise InputError(
            f"a symmetry lists each of {', '.join(names)} once, in some order and with any signs"
        )
    permutation, signs = zip(*pairs, strict=True)
    return permutation, signs


def _checked(projection: Projection, permutation: Vector, signs: Vector) -> Vector:
    pieces, run = projection.largest, projection.run
    points = np.vstack([piece.sample(1, run) for piece in pieces])[:, permutation] * signs
    if not np.any([piece.contains(points, 1e-9, run) for piece in pieces], axis=0).all():
        listed = ",".join(
            "-" * (s < 0) + projection.variables[j] for j, s in zip(permutation, signs, strict=True)
        )
        raise InputError(f"{listed} is no symmetry: it does not map the hypersurface to itself")
    return permutation
