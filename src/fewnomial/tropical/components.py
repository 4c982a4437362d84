"""The components of one dimension from tropisms and series, without a witness set of the whole system.

See Adrovic and Verschelde, "A polyhedral method to compute all affine solution sets of sparse polynomial systems",
Section 6. A component of dimension d in the torus has a tropical variety of dimension d, so it begins at a root of the
initial system of a cone of at least that dimension. Its series then gives a point, and the point the component.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.polynomial import Monomial, Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.completeness import Completeness
from fewnomial.errors import InputError, UndecidedError
from fewnomial.polytopes.cones import Vector, dot
from fewnomial.runtime import OutOfTimeError, Progress, Run, time_limited
from fewnomial.tropical.branches import Branch
from fewnomial.tropical.initial_roots import InitialSystem
from fewnomial.tropical.options import TropicalOptions
from fewnomial.tropical.pretropisms import fan_of
from fewnomial.tropical.search import initial_system, spanning_vectors
from fewnomial.tropical.series import PuiseuxSeries, presented
from fewnomial.varieties.component import Component, Decomposition, in_order
from fewnomial.varieties.through import component_through


@time_limited
def tropical_components(
    system: SystemLike,
    *,
    dimension: int,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Decomposition:
    """The components of a positive `dimension` on which no variable vanishes, from their Puiseux series.

    It tracks paths only for initial systems. Where one of those is degenerate it finds only the components that are
    orbits of a torus; the result is then "incomplete", and `decompose` is the way to any others.

    >>> [c.degree for c in tropical_components(["(x*y - 1)*(x + y^2 + y - 3)"], dimension=1)]
    [2, 2]
    """
    began, run = time.perf_counter(), Run.start(seed, threads, progress, timeout)
    if not isinstance(dimension, int | np.integer) or dimension < 1:
        raise InputError(f"the dimension must be a whole number from 1 up, not {dimension!r}")
    plain = as_system(system, values).substituted().cleared().on_torus()
    if not plain.variables:
        raise plain.error("there is no unknown to solve for")
    fan, order = fan_of(plain, run), run.options(TropicalOptions).sampling_order
    faces = [face for face in fan.faces(run) if fan.dimension_of(face, run) >= dimension]
    components: list[Component] = []
    notes: list[str] = []
    for k, face in enumerate(faces):
        run.report("initial systems", k, len(faces))
        try:
            exponents = spanning_vectors(fan, face, run)
            roots = initial_system(plain, fan, face, run).develop(
                order + 1 if face and len(exponents) == 1 else 1
            )
            branches = roots.branches if len(exponents) == dimension else []
            if roots.unsettled or roots.excess not in (-1, 0):
                notes.append("components may be missing where an initial system is degenerate")
                branches += _orbits(plain, exponents, run) if len(exponents) == dimension else []
            for branch in branches:
                series = presented(plain, plain, exponents, branch, order, "min", run)
                components += _unless_known(series, plain, components, run)
        except OutOfTimeError:
            raise
        except UndecidedError as error:
            notes.append(str(error))
    label: Completeness = "incomplete" if notes else "expected"
    seconds = time.perf_counter() - began
    return Decomposition(
        plain,
        in_order(components),
        label,
        "tropical",
        run.seed,
        seconds=seconds,
        notes=tuple(dict.fromkeys(notes)),
    )


def _orbits(system: System, exponents: list[Vector], run: Run) -> list[Branch]:
    """The series that end with their leading terms. Each homogeneous part of each equation vanishes on those."""
    parts: dict[tuple[int, ...], dict[Monomial, Exact]] = {}
    for k, f in enumerate(system.equations):
        for (monomial, c), a in zip(f.terms.items(), f.support(system.variables).tolist(), strict=True):
            parts.setdefault((k, *(dot(a, v) for v in exponents)), {})[monomial] = c
    if any(len(part) == 1 for part in parts.values()):
        return []
    graded = replace(system, equations=tuple(map(Polynomial, parts.values())))
    initial = InitialSystem(graded, (0,) * len(system.variables), run)
    return initial.develop(1).branches if len(initial.span) == len(exponents) else []


def _point(series: PuiseuxSeries, run: Run) -> ComplexArray:
    """At random parameters, so small that the terms of the top degree are below the tolerance."""
    powers, sizes = (
        np.array(series.powers),
        np.abs(series.coefficients / series.coefficients[:, :1]).max(axis=0),
    )
    degrees, radius = powers.sum(axis=1), 1.0
    if not series.terminates:
        if not (later := (degrees > 0) & (sizes > 0)).any():
            raise UndecidedError("a series has no terms after its leading one, so it gives no point")
        growth = (sizes[later] ** (1 / degrees[later])).max()
        radius = run.options(TropicalOptions).sampling_error ** (1 / (degrees.max() + 1)) / max(growth, 1)
    t = radius * np.exp(2j * np.pi * run.rng.random(series.dimension))
    leading = (t[:, None] ** np.array(series.exponents)).prod(axis=0)
    return np.asarray(leading * (series.coefficients @ (t**powers).prod(axis=1)))


def _unless_known(series: PuiseuxSeries, system: System, known: list[Component], run: Run) -> list[Component]:
    point, seed = _point(series, run), int(run.rng.integers(2**31))
    if series.terminates and any(other._contains(point[None], 1e-10, run)[0] for other in known):
        return []
    try:
        found = component_through(system, point, seed=seed, threads=run.threads)
    except InputError as error:
        raise UndecidedError(f"a series led to no component: {error}") from None
    if found.dimension != series.dimension:
        raise UndecidedError("a series led to a component of another dimension")
    # Near the boundary of the torus, different components come close to each other. At a general point they don't.
    sample = found._sample(1, run)
    return [] if any(other._contains(sample, 1e-10, run)[0] for other in known) else [found]
