"""The intersection of a component with a hypersurface f = 0.

On the graph of f over the component, f is one more coordinate and the hypersurface is a hyperplane. A witness set
of the graph is moved to a slice that has this hyperplane among its own. The ends are the witness points of the
intersection, and each is reached by as many paths as its multiplicity.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.numbers import power_of_two
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.orbits import orbits
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.clusters import first_of_each_cluster, overlapping_pairs
from fewnomial.evaluation.scaling import rescaled, shifted
from fewnomial.homotopies.sliced import SlicedSystem, arrived
from fewnomial.runtime import Run
from fewnomial.singularities.isosingular import deflated_system
from fewnomial.varieties.deflated import grown, root_at, sliced_at
from fewnomial.varieties.witness import Witness

_BITS_OF_A_LIMIT = 34


def intersection(
    system: System, source: Witness, f: Polynomial, digits: int, run: Run
) -> tuple[list[tuple[Witness, int]], list[str]]:
    """Each part with its multiplicity, and what went wrong. `source` witnesses a component of the system."""
    sliced = source.sliced
    pulled = f.substitute(dict(zip(system.variables, sliced.coordinates, strict=True)))
    graph = SlicedSystem(sliced.system, [*sliced.coordinates, pulled], max(digits, sliced.coefficient_height))
    on = sliced.slices(1, run)[0, 1:]
    target = np.vstack([graph.own_slice(on, sliced.shifts), np.eye(1, on.shape[1] + 1, on.shape[1])])
    section = Witness.through(graph, source.points[:1, :, :-1], run).section(target[None], run)
    regular = arrived(section.points[0])
    parts, notes = [], []
    if regular.any():
        cut = System((*sliced.system.equations, graph.scaled[-1]), sliced.system.variables)
        meet = SlicedSystem(cut, sliced.coordinates, graph.coefficient_height)
        found = orbits(meet, on, meet.lifted(section.points[0, regular, :, :-1], run), run)
        parts = [(Witness.of(orbit), 1) for orbit in found]
    ends = section.values[0, ~regular & ~section.infinite[0], :-1]
    radii = 1e-9 * np.abs(ends).max(axis=1, keepdims=True, initial=1) * np.ones(ends.shape)
    firsts, paths = np.unique(
        first_of_each_cluster(len(ends), overlapping_pairs(ends, radii)), return_counts=True
    )
    ends = ends[firsts]
    while len(ends):
        deflated, variables = _sliced_at_end(system, f, sliced, ends[0], graph.coefficient_height, run)
        among = shifted(ends, sliced.shifts - deflated.shifts)
        witness, members = grown(deflated, variables, deflated.own_slice(on, sliced.shifts), among, run)
        parts.append((witness, int(paths[0])))
        if len(members) != len(witness.points) or (paths[members] != paths[0]).any():
            notes.append("the witness points of a singular part were not all reached by equally many paths")
        rest = np.setdiff1d(np.arange(1, len(ends)), members)
        ends, paths = ends[rest], paths[rest]
    notes += [
        f"the trace test fails on a set of {len(w.points)} witness points" for w, _ in parts if not w.whole
    ]
    return parts, notes


def _sliced_at_end(
    system: System, f: Polynomial, sliced: SlicedSystem, end: ComplexArray, digits: int, run: Run
) -> tuple[SlicedSystem, ComplexArray]:
    """Regular equations for the part through a singular end, which is in the variables x / 2^shifts.

    Either the system is more singular on that part than on the component, and deflation singles the part out;
    or deflation gives regular equations for the component there, and the part is a component of those and f.
    """
    names, shifts = system.variables, sliced.shifts
    coordinates = [
        Polynomial.variable(v) * power_of_two(s) for v, s in zip(names, shifts.tolist(), strict=True)
    ]
    *equations, scaled = rescaled(System((*system.equations, f), names), shifts).equations
    root = root_at(System(tuple(equations), names), end, _BITS_OF_A_LIMIT, run)
    if len(root.jet.free) == sliced.dimension:
        smooth = deflated_system(root)
        cut = replace(smooth.system, equations=(*smooth.system.equations, scaled))
        root = root_at(cut, smooth.point, _BITS_OF_A_LIMIT, run)
    if len(root.jet.free) != sliced.dimension - 1:
        raise UndecidedError("deflation found no regular equations for a part of the intersection")
    return sliced_at(root, coordinates, digits)
