"""Monodromy for a system without parameters: its coefficients are set free.

The solutions in the torus of that family form an irreducible variety, and their generic number is the mixed volume.
So loops reach them all, and the search knows when it is done.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.branched_covers.search import search
from fewnomial.homotopies.parameter import Cover
from fewnomial.homotopies.polyhedral import start_supports
from fewnomial.homotopies.starts import StartSystem, check_path_count, straight_line
from fewnomial.polytopes.mixed_cells import mixed_volume
from fewnomial.runtime import Run
from fewnomial.solving.answer import Answer
from fewnomial.solving.homotopy import answer_from
from fewnomial.solving.target import Target


def with_free_coefficients(system: System, supports: Sequence[IntArray]) -> System:
    """The family with a parameter c1_1, c1_2, ... for each exponent of each support, on the torus."""
    prefix = "c"
    while any(name.startswith(prefix) for name in system.variables):
        prefix += "c"
    names = [[f"{prefix}{i}_{k + 1}" for k in range(len(support))] for i, support in enumerate(supports, 1)]
    equations = tuple(
        Polynomial.sum(
            Polynomial.from_terms([*system.variables, name], [[*row, 1]], [1])
            for name, row in zip(coefficients, support.tolist(), strict=True)
        )
        for coefficients, support in zip(names, supports, strict=True)
    )
    parameters = dict.fromkeys(name for coefficients in names for name in coefficients)
    return System(equations, system.variables, parameters, source=system.source).on_torus()


def freed_answer(target: Target, run: Run, options: MonodromyOptions | None = None) -> Answer:
    """Solve a system with the target's supports and random coefficients by monodromy, and start from that."""
    supports = start_supports(target.square, target.on_torus)
    volume = mixed_volume(supports, run)
    assert volume is not None
    check_path_count(target.square, volume)
    family = with_free_coefficients(target.square, supports)
    cover = Cover(family, target.shifts, np.zeros(len(family.parameters), np.int64))
    found = search(cover, family, options or MonodromyOptions(), run, volume, sharp=True)
    tape = straight_line(cover.member(found.values).equations, target.square)
    reason = f"with free coefficients, {found.reason}"
    start = StartSystem(
        tape, len(found.points), found.points.__getitem__, "monodromy", volume, target.on_torus, reason
    )
    answer = answer_from(target, start, run)
    completeness = answer.completeness if found.whole else "incomplete"
    return replace(answer, completeness=completeness, notes=found.notes + answer.notes)
