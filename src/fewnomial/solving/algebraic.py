"""Answers without paths: from a Gröbner basis, and from eigenvalues."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fewnomial.algebra.system import System
from fewnomial.certification.roots import Roots
from fewnomial.evaluation.discs import certify_points, first_of_each_cluster, overlapping_pairs
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.solving.answer import Answer, Completeness
from fewnomial.solving.continuation import modular_check
from fewnomial.solving.target import Target


def groebner_answer(system: System, run: Run, bits: int, certify: bool, budget: int | None = None) -> Answer:
    from fewnomial.ideals.roots import groebner_roots

    none = Roots.none(len(system.variables))
    found = groebner_roots(system, run, bits=bits, certify=certify, budget=budget)
    if found is None:
        note = "a Gröbner basis lists solutions only if there are finitely many; --method auto finds the isolated ones"
        return Answer(none, "incomplete", True, "groebner", notes=(note,))
    roots = [
        Roots.one(r.point, real=r.real, multiplicity=r.multiplicity, isolated=found.proved)
        for r in found.roots
    ]
    return Answer(Roots.joined([none, *roots]), "proved" if found.proved else "expected", False, "groebner")


def with_certificates(answer: Answer, target: Target) -> Answer:
    """Simple roots from a Gröbner basis that is not proved, each certified on its own if all of them can be."""

    from fewnomial.algebra.balls import precision

    roots = answer.roots
    if target.extra or roots.isolated.all() or (roots.multiplicities > 1).any():
        return answer
    parts = []
    for row in range(len(roots)):
        with precision(target.limit):
            guess = [
                x * flint.arb(2) ** -s
                for x, s in zip(roots.as_balls(row), target.shifts.tolist(), strict=True)
            ]
        # Beside a huge root the equations cancel, so Newton's method needs more bits than the root has.
        if (root := target.refine(guess, bits=3 * target.limit)) is None:
            return answer
        parts.append(root)
    certified, _ = Roots.joined(parts).distinct()
    whole = (certified.kept & certified.isolated).sum() == len(roots)
    return replace(answer, roots=certified, target=target) if whole else answer


def eigenvalue_answer(target: Target, run: Run) -> Answer:

    from fewnomial.solving.eigenvalue import eigenvalue_points

    points = eigenvalue_points(System(target.system.equations, target.system.variables), run)
    tested = certify_points(target.tape, points, run)
    passed, regular = target.regular(tested)
    parts, rest = [regular], np.delete(points, passed, axis=0)
    # The eigenvalues of an m-fold root scatter by the m-th root of the rounding error, but their mean doesn't.
    for spread in (1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 1e-1):
        pairs = overlapping_pairs(rest, spread * np.maximum(np.abs(rest), 1))
        labels = first_of_each_cluster(len(rest), pairs)
        open_ = np.ones(len(rest), bool)
        for label in np.unique(labels).tolist():
            size = int((labels == label).sum())
            mean = [flint.acb(z) for z in rest[labels == label].mean(axis=0).tolist()]
            root = target.refine(mean) if size == 1 else target.singular(mean, 1e-8, size)
            if isinstance(root, Roots) and root.multiplicities[0] == size:
                parts.append(root)
                open_[labels == label] = False
        rest = rest[open_]
    roots, _ = Roots.joined(parts).distinct()
    shape = modular_check(target, 10.0 * len(points) ** 3, run)
    if shape is not None and shape.dimension <= 0:
        found, expected = int(roots.multiplicities[roots.kept].sum()), shape.degree
    else:
        found, expected = int(roots.multiplicities.sum()), len(points)
    curves = None if shape is None else shape.dimension > 0
    notes = [f"{found} of {expected} solutions came out of the eigenvalues; try --method auto"] * (
        found != expected
    )
    notes += ["eigenvalues list solutions only if there are finitely many; try --method auto"] * bool(curves)
    completeness: Completeness = "incomplete" if notes else "expected"
    return Answer(roots, completeness, curves, "eigenvalue", "", target, None, tuple(notes), True)
