"""The component through one known point, without the rest of the decomposition."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, to_double
from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.system import System
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.tape import compile_tape
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.singularities.dimension import isolating_slice
from fewnomial.singularities.expansions import Equations
from fewnomial.singularities.points import GivenPoint, PointLike, exact_root, nearby_root
from fewnomial.singularities.ranks import with_clear_gap
from fewnomial.varieties.component import Component
from fewnomial.varieties.deflated import lean, root_at, witness_at
from fewnomial.varieties.isolated import IsolatedPoint
from fewnomial.varieties.multiplicity import gradient_tape, multiplicity_at
from fewnomial.varieties.witnessed import WitnessComponent

_NEWTON_STEPS = 8
_BITS_OF_A_PROJECTION = 36


@time_limited
def component_through(
    system: SystemLike,
    point: PointLike,
    *,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Component:
    """The irreducible component that has this solution as a smooth point, multiplicity aside.

    The point is written as for `local`. Only the degree, and what needs all the witness points, takes monodromy,
    and that is put off until it is asked for.

    >>> cusp = component_through(["(y^2 - x^3)*(x + y - 1)"], [4, 8])
    >>> cusp.dimension, cusp.binomial, cusp.parametrization, cusp.degree
    (1, True, ('t1^2', 't1^3'), 3)
    """
    plain = as_system(system, values).substituted().cleared()
    if not plain.variables:
        raise plain.error("there is no unknown to solve for")
    run = Run.start(seed, threads, progress, timeout)
    given, equations = GivenPoint.of(point, plain), Equations(plain)
    if given.solves(equations):
        root = exact_root(Equations(lean(plain)), given, run)
    elif (nearest := _projected(plain, given, run)) is not None:
        root = root_at(lean(plain), nearest, _BITS_OF_A_PROJECTION, run)
    else:
        root = nearby_root(equations, given, run)

    def measure(solution: list[Ball], gap: int) -> tuple[int, int]:
        sides = Equations(replace(plain, equations=plain.nonzero)).values(solution)
        if excluded := [f for f, value in zip(plain.nonzero, sides, strict=True) if value.contains(0)]:
            raise plain.error(f"the point is excluded: {excluded[0]} must not vanish, but is 0 there")
        dimension, space = isolating_slice(root, solution, gap, run)
        return dimension, space.dimension

    dimension, multiplicity = with_clear_gap(root.enclosure, root.bits, measure)
    if dimension != len(root.jet.free):
        raise plain.error(
            f"the point is a singular one of the solutions, which have dimension {dimension} there, so it may "
            "lie on several components; give a more general point"
        )
    if not dimension:
        balls = root.enclosure(root.bits)
        return IsolatedPoint(plain, np.array([to_double(x) for x in balls]), multiplicity, balls)
    witness = witness_at(plain, root, run)
    if multiplicity > 1:
        # It can be greater at the given point than at a general one.
        general = multiplicity_at(plain, witness.enclosure, dimension, witness.sliced.bits, multiplicity, run)
        return WitnessComponent(plain, witness, general, run)
    return WitnessComponent(plain, witness, 1, run)


def _projected(system: System, given: GivenPoint, run: Run) -> ComplexArray | None:
    """The nearest solution, if it is clearly a smooth one and has the given digits.

    Where there are many, rounding all coordinates leaves none of them fit to be kept as it is.
    """
    places = [place for place in given.last_places if place is not None]
    if not places or not system.equations or not all(-100 < place < 100 for place in places):
        return None
    start = np.array([to_double(x) for x in given.balls(64)])
    units = 10.0 ** np.array([min(places) if place is None else place for place in given.last_places])
    units = np.maximum(units, 1e-11 * np.abs(start))
    tape, gradients = compile_tape(system.equations, system.variables, jacobian=False), gradient_tape(system)
    point = start
    slopes: list[ComplexArray] = []
    for _ in range(_NEWTON_STEPS):
        values = enclose(tape, point[None], 0.0, run)
        if not slopes:
            sizes = np.maximum(values.scales[0], 1e-290)
        matrix = enclose(gradients, point[None], 0.0, run).centres.reshape(len(sizes), -1)
        if not (np.isfinite(matrix).all() and np.isfinite(values.scales).all()):
            return None
        slopes.append(matrix * units / sizes[:, None])
        point = point - units * np.linalg.lstsq(slopes[-1], values.centres[0] / sizes, rcond=1e-10)[0]
    spectrum = np.linalg.svd(slopes[-1], compute_uv=False)
    smooth = spectrum[spectrum > 1e-10 * spectrum[0]].min(initial=np.inf) > 4 * np.linalg.norm(
        slopes[-1] - slopes[0], 2
    )
    solved = (np.abs(values.centres[0]) < 1e-13 * sizes).all()
    near = (np.abs(point - start) <= 1.5 * units).all()
    return point if smooth and solved and near else None
