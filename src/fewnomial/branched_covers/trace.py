"""The trace test for a family.

Over a generic line p + s v of parameters the solutions form a curve. It meets s l(x) = 0, for a generic affine
function l, in the fibre over p and in further points where l vanishes, which a second monodromy run finds. A set
of all these points is that of whole components if and only if its sum moves linearly in c along s l(x) = c.
"""

from __future__ import annotations

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.generic import random_units
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.graph import Graph, Node
from fewnomial.certification.krawczyk import certify_points
from fewnomial.evaluation.clusters import overlapping_pairs
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.parameter import USUAL, random_parameters, transport
from fewnomial.runtime import Run

_IDLE_LOOPS = 12
# The second run is given up at this many times the size of the fibre.
_GROWTH = 30
# It is also given up once it has taken this many more paths than were `spent` on the fibre.
_MORE_PATHS = 20_000
# With more rounding error than this in the sums, a missing point could hide in it.
_LARGEST_TOLERANCE = 1e-7


def traced(
    square: SquareSystem, values: ComplexArray, points: ComplexArray, spent: int, run: Run
) -> tuple[ComplexArray | None, int]:
    """The fibre of the components that the points lie on, or None if the test never passes; and the paths taken."""
    curve, n = _sliced_curve(square, values, run), square.n
    base = np.pad(random_units(run, n + 1), (0, n + 1))
    graph = Graph(curve, base, run, stage="trace test")
    node = graph.nodes[0]
    graph.admit(node, certify_points(curve.tape, np.pad(points, [(0, 0), (0, 1)]), run, base[None]))
    idle, limit = 0, _GROWTH * len(points) + 1000
    while idle < _IDLE_LOOPS and len(graph.best.points) < limit and graph.paths < spent + _MORE_PATHS:
        known = len(node.points)
        graph.add_loop()
        graph.close(limit)
        idle = idle + 1 if len(node.points) == known else 0
        if idle % 3 == 1 or not idle:
            graph.paths += 2 * len(node.points)
            if _is_linear(curve, node, run):
                fibre = node.points[np.abs(node.points[:, n]) <= node.radii[:, n], :n]
                return fibre if len(fibre) >= len(points) else None, graph.paths
    return None, graph.paths


def _sliced_curve(square: SquareSystem, values: ComplexArray, run: Run) -> SquareSystem:
    """The curve, cut by s l(x) + m(x). The parameters are the coefficients of l and then of m, constants last."""
    s, curve = Polynomial.variable("@s"), square.on_line(values, random_parameters(square, run))
    affine = [*map(Polynomial.variable, square.system.variables), Polynomial.constant(1)]
    terms = {f"@{k}": term for k, term in enumerate([*(s * term for term in affine), *affine])}
    cut = Polynomial.sum(Polynomial.variable(name) * term for name, term in terms.items())
    system = System((*curve.equations, cut), curve.variables, dict.fromkeys(terms), curve.nonzero)
    return SquareSystem.unscaled(system)


def _is_linear(curve: SquareSystem, node: Node, run: Run) -> bool:
    """Whether the second difference of the sums vanishes, to within the radii of the certified discs."""
    step = np.zeros(len(node.values), np.complex128)
    step[-1] = random_units(run, 1)[0]
    difference, tolerance = -2 * node.points, 2 * (node.radii + 2.0**-50 * np.abs(node.points))
    for target in (node.values + step, node.values - step):
        moved = transport(curve, node.points, node.values, target, run, USUAL.careful())
        if not moved.passed.all() or len(overlapping_pairs(moved.points, moved.radii)):
            return False
        difference = difference + moved.points
        tolerance = tolerance + moved.radii + 2.0**-50 * np.abs(moved.points)
    bound = tolerance.sum(axis=0)
    return bool((np.abs(difference.sum(axis=0)) <= bound).all() and bound.min() < _LARGEST_TOLERANCE)
