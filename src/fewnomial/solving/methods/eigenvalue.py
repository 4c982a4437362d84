"""Solving by eigenvalues. Each point that they give is refined and judged as the end of a path is."""

from __future__ import annotations

import numpy as np

from fewnomial.algebra.system import System
from fewnomial.certification.completeness import completeness
from fewnomial.certification.krawczyk import certify_points
from fewnomial.certification.roots import Roots
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.clusters import first_of_each_cluster, overlapping_pairs
from fewnomial.runtime import OutOfTimeError
from fewnomial.runtime.lazy import flint
from fewnomial.solving.costs import modular_check
from fewnomial.solving.eigenvalues.joint import eigenvalue_points
from fewnomial.solving.options import SolverOptions
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.steps import Step


def solve(problem: Problem, step: Step, best: None) -> Attempt:
    square, prover, run = problem.square, problem.prover, problem.run

    try:
        points = eigenvalue_points(System(square.whole.equations, square.whole.variables), run)
    except UndecidedError as error:
        if step.asked or isinstance(error, OutOfTimeError):
            raise
        return Attempt(Roots.none(square.n), "incomplete", None, "eigenvalue", notes=(str(error),))
    tested = certify_points(square.tape, points, run)
    passed, regular = prover.regular(tested)
    parts, rest = [regular], np.delete(points, passed, axis=0)
    # The eigenvalues of an m-fold root scatter by the m-th root of the rounding error, but their mean doesn't.
    for spread in (1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 1e-1):
        pairs = overlapping_pairs(rest, spread * np.maximum(np.abs(rest), 1))
        labels = first_of_each_cluster(len(rest), pairs)
        open_ = np.ones(len(rest), bool)
        for label in np.unique(labels).tolist():
            size = int((labels == label).sum())
            mean = [flint.acb(z) for z in rest[labels == label].mean(axis=0).tolist()]
            root = prover.refine(mean) if size == 1 else prover.singular(mean, 1e-8, size)
            if isinstance(root, Roots) and root.multiplicities[0] == size:
                parts.append(root)
                open_[labels == label] = False
        rest = rest[open_]
    roots, _ = Roots.joined(parts).distinct()
    shape = modular_check(
        square.whole, run.options(SolverOptions).modular_work + 10.0 * len(points) ** 3, run
    )
    if shape is not None and shape.dimension <= 0:
        found, expected = int(roots.multiplicities[roots.kept].sum()), shape.degree
    else:
        found, expected = int(roots.multiplicities.sum()), len(points)
    curves = None if shape is None else shape.dimension > 0
    notes = [f"{found} of {expected} solutions came out of the eigenvalues; try --method auto"] * (
        found != expected
    )
    notes += ["eigenvalues list solutions only if there are finitely many; try --method auto"] * bool(curves)
    label = completeness(roots, None, accounted_for=not notes)
    return Attempt(
        roots, label, curves, "eigenvalue", step.reason, prover=prover, notes=tuple(notes), modular_tried=True
    )
