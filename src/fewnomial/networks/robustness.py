"""Species whose steady value doesn't change with the totals, at given rates."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from fewnomial.algebra.balls import precision
from fewnomial.ideals.modular import Work
from fewnomial.ideals.values import eliminant
from fewnomial.networks.algebraic import add_isolated, face_system
from fewnomial.networks.findings import Findings, bits_for
from fewnomial.networks.kinetics import Algebraic
from fewnomial.networks.options import NetworkOptions
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint


def robust_species(found: Findings, algebraic: Algebraic, run: Run) -> dict[str, bool]:
    """For positive states. A derivative that isn't 0 rules a species out. The others are looked at in a second class.

    Gives those whose values agree, with whether that is proved: by a polynomial in that species alone that vanishes at
    the steady states of all classes.
    """
    kinetics, bits = found.kinetics, bits_for(found.digits)
    if not found.balls or not kinetics.laws:
        return {}
    with precision(bits):
        candidates = set.intersection(*map(found.linearization.insensitive, found.balls))
    if not candidates:
        return {}
    draws = run.rng.integers(1, 10**6, len(kinetics.laws)).tolist()
    laws = [
        [*law[:-1], law[-1] + (law[-1] or 1) * Fraction(draw, 10**9)]
        for law, draw in zip(kinetics.laws, draws, strict=True)
    ]
    nearby = Findings(replace(kinetics, laws=laws))
    if (face := face_system(nearby.kinetics, algebraic, (), run)) is not None:
        add_isolated(face, nearby, False, run)
    states = found.balls + nearby.balls
    same = [
        k for k in sorted(candidates) if nearby.balls and all(states[0][k].overlaps(x[k]) for x in states)
    ]
    if not same or (face := face_system(replace(kinetics, laws=[]), algebraic, (), run)) is None:
        return {}
    functions, system, verdicts = face.small.species(), face.small.system, {}
    for k in same:
        function, work = (
            functions[kinetics.species[k]],
            Work.within(run, run.options(NetworkOptions).robustness_work),
        )
        values = eliminant(
            replace(system, nonzero=(*system.nonzero, *function.excluded)).on_torus(), function, work
        )
        verdicts[kinetics.species[k]] = bool(
            values and values.are_equal([flint.acb(x[k]) for x in states], bits)
        )
    return verdicts
