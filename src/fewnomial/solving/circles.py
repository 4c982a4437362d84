"""Unknowns on circles c^2 + s^2 = 1, as exponentials z = c + i s. That halves them, and often saves most paths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.lifting import circle
from fewnomial.algebra.numbers import I
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.completeness import completeness
from fewnomial.certification.krawczyk import certify_accurate
from fewnomial.evaluation.clusters import coinciding
from fewnomial.evaluation.discs import NO_PARAMETERS
from fewnomial.evaluation.scaling import shifted
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.plan import cheapest_homotopy
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.tracking.results import PathStatus


@dataclass(frozen=True, slots=True)
class Exponentials:
    """In `system` each pair's cosine names its exponential, and neither the sines nor the circles are left."""

    given: System
    system: System
    pairs: Sequence[tuple[str, str]]

    @classmethod
    def of(cls, given: System) -> Exponentials:
        pairs: list[tuple[str, str]] = []
        free, others = set(given.variables), []
        for f in given.equations:
            names = f.names if len(f.graph.terms) == 3 and f.expands_cheaply else ()
            if len(names) == 2 and free.issuperset(names) and circle(*names) in (f, -f):
                pairs.append((names[0], names[1]))
                free -= set(names)
            else:
                others.append(f)
        values, half = dict[str, Polynomial](), Fraction(1, 2)
        for cosine, sine in pairs:
            z = Polynomial.variable(cosine)
            values |= {cosine: (z + z**-1) * half, sine: (z**-1 - z) * (I * half)}
        system = replace(given, equations=tuple(others)).changed(lambda f: f.substitute(values))
        sines = {sine for _, sine in pairs}
        system = replace(
            system,
            variables=tuple(x for x in given.variables if x not in sines),
            nonzero=(*system.nonzero, *(Polynomial.variable(cosine) for cosine, _ in pairs)),
            groups=(),
        )
        return cls(given, system, pairs)

    def on_circles(self, points: ComplexArray) -> ComplexArray:
        columns = dict(zip(self.system.variables, points.T, strict=True))
        for cosine, sine in self.pairs:
            z = columns[cosine]
            columns |= {cosine: (z + 1 / z) / 2, sine: (z - 1 / z) / 2j}
        return np.column_stack([columns[x] for x in self.given.variables])


def cheaper_form(problem: Problem) -> tuple[Exponentials, Problem] | None:
    """The problem in exponentials, if that takes fewer paths."""
    form = Exponentials.of(problem.given)
    other = replace(problem, given=form.system)
    if not form.pairs or not all(map(_has_paths, (problem, other))):
        return None
    own, its = (cheapest_homotopy(p.square, problem.run.quiet()).paths or 0 for p in (problem, other))
    return (form, other) if its < own else None


def _has_paths(problem: Problem) -> bool:
    system = problem.presolved
    if system is None or len(system.equations) < len(system.variables):
        return False
    return {x for f in system.equations for x in f.names} >= set(system.variables)


def roots_by_exponentials(problem: Problem) -> Attempt | None:
    """The roots are certified again on the circles, where it shows which are real.

    None if that saves no paths, or if a root is not regular.
    """
    if (cheaper := cheaper_form(problem)) is None:
        return None
    form, other = cheaper
    found = isolated_roots(other)
    kept = found.roots.take(found.roots.kept)
    if not (kept.certified & (kept.multiplicities == 1)).all():
        return None
    points = form.on_circles(
        shifted(kept.points, found.prover.square.shifts) if found.prover else kept.points
    )
    square = problem.square
    enclosures = certify_accurate(square, shifted(points, -square.shifts), NO_PARAMETERS, problem.run)
    rows, roots = problem.prover.regular(enclosures)
    if len(rows) < len(kept) or not roots.kept.all() or coinciding(enclosures.points, enclosures.radii).any():
        return None
    if (paths := found.paths) is not None:
        places = np.append(np.where(found.roots.kept, np.cumsum(found.roots.kept) - 1, -1), -1)
        paths.status[(paths.root >= 0) & (places[paths.root] < 0)] = PathStatus.EXCLUDED
        paths.root[:] = places[paths.root]
    label = found.completeness
    if roots.undecided.any():
        label = completeness(roots, None, accounted_for=label != "incomplete")
    reason = "; ".join(filter(None, [found.reason, "in the exponentials of the angles"]))
    return replace(found, roots=roots, prover=problem.prover, completeness=label, reason=reason)
