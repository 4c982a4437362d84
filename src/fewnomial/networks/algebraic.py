"""All steady states with given zeros, where the rates are algebraic: elimination, then the solver."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from fewnomial.algebra.balls import RealBall, precision, to_ball
from fewnomial.algebra.building import assemble
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.errors import InputError, UndecidedError
from fewnomial.networks.elimination import Reduced, reduced
from fewnomial.networks.findings import Findings, bits_for
from fewnomial.networks.kinetics import Algebraic, Kinetics, cancelled
from fewnomial.networks.model import unused
from fewnomial.networks.options import NetworkOptions
from fewnomial.networks.reactions import denominator_terms
from fewnomial.networks.signs import root_equations
from fewnomial.networks.subspaces import has_no_positive_zero, has_one_sign, independent_rows
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.solving.result import Precise
from fewnomial.solving.solve import solve

_RETRY_FACTOR = 8


@dataclass(frozen=True, slots=True)
class FaceSystem:
    """The positive solutions of either system are the steady states at which just the unknowns in `zero` vanish."""

    zero: Collection[str]
    full: System
    small: Reduced

    def point(self, species: Sequence[str], unknowns: Mapping[str, RealBall]) -> list[RealBall]:
        """The concentrations at a solution of the small system."""
        values = dict(unknowns)
        for name, f in reversed(self.small.solved):
            terms = (
                math.prod((values[x] ** e for x, e in m), start=to_ball(c).real) for m, c in f.terms.items()
            )
            values[name] = sum(terms, flint.arb(0))
        return [flint.arb(0) if name in self.zero else values[name] for name in species]


def equations_on(kinetics: Kinetics, algebraic: Algebraic, zero: Collection[str], run: Run) -> System | None:
    """Independent rates of change and conservation laws, with these unknowns 0; None if a rate is undefined there."""
    zeros = dict.fromkeys(zero, 0)
    try:
        rates = [cancelled(rate, zeros) for rate in algebraic.rates]
        bases = [cancelled(base, zeros) for base, _ in algebraic.roots.values()]
    except InputError:
        return None
    names = [name for name in (*kinetics.species, *algebraic.roots) if name not in zeros]
    excluded = [f for rate in (*rates, *bases) for f in rate.excluded]
    live = [j for j, rate in enumerate(rates) if rate.numerator]
    rows = [
        {j: kinetics.changes[k][j] for j in live if kinetics.changes[k][j]}
        for k in kinetics.independent(live)
    ]
    others = [f.substitute(zeros) for f in root_equations(algebraic)]
    options = run.options(NetworkOptions)
    if (
        max((denominator_terms([rates[j] for j in row]) for row in rows), default=0)
        > options.common_denominator_terms
    ):
        rates, denominators = _with_unknown_denominators(rates, {*names, *zeros})
        names += denominators
        others += [Polynomial.variable(name) - f for name, f in denominators.items()]
        excluded = [f for f in excluded if not has_one_sign(f.terms.values())]
        if max(denominator_terms([rates[j] for j in row]) for row in rows) > options.max_cleared_terms:
            raise UndecidedError("the rates are too long to be put over common denominators")
    support = [name not in zeros for name in kinetics.species]
    laws = [[*(c * kept for c, kept in zip(law, support, strict=False)), law[-1]] for law in kinetics.laws]
    others += [kinetics.form(laws[k]) - laws[k][-1] for k in independent_rows(laws)]
    equations = [Quotient.sum([rates[j] * c for j, c in row.items()]) for row in rows]
    equations = [Quotient(f) for f in [*(f.numerator for f in equations), *others] if f]
    return assemble(equations, names, {}, [Quotient(f) for f in dict.fromkeys(excluded)]).cleared()


def face_system(
    kinetics: Kinetics, algebraic: Algebraic, zero: Collection[str], run: Run
) -> FaceSystem | None:
    """None if it is plain that there is no such steady state."""
    full = equations_on(kinetics, algebraic, zero, run)
    if full is None or (small := reduced(full, run)) is None:
        return None
    degree = max((f.degree() for f in small.system.equations), default=0)
    if algebraic.roots and degree > run.options(NetworkOptions).max_root_degree:
        raise UndecidedError(f"as polynomials in roots of the species, the rates have the degree {degree}")
    return FaceSystem(zero, full, small)


def _with_unknown_denominators(
    rates: Sequence[Quotient], taken: set[str]
) -> tuple[list[Quotient], dict[str, Polynomial]]:
    """Each factor of a denominator that has only positive coefficients becomes one more positive unknown."""
    factors = dict.fromkeys(f for rate in rates for f in rate.factors if has_one_sign([1, *f.terms.values()]))
    names = {f: unused(f"denominator{k}", taken) for k, f in enumerate(factors, 1)}
    changed = []
    for rate in rates:
        monomial = tuple(sorted((names[f], n) for f, n in rate.factors.items() if f in names))
        rest = Counter({f: n for f, n in rate.factors.items() if f not in names})
        changed.append(Quotient(rate.numerator.over(monomial), rest))
    return changed, {name: f for f, name in names.items()}


def add_isolated(face: FaceSystem, found: Findings, certify: bool, run: Run) -> bool:
    """Add the isolated positive solutions. Gives whether there may be positive solutions that are not isolated."""
    digits, system = found.digits, face.small.system
    for last in (bool(face.zero), True):
        roots: list[tuple[Precise, bool, int]] = [((), True, 1)]
        solutions = None
        if system.variables:
            solutions = solve(
                system,
                torus=True,
                positive=True,
                certify=certify,
                digits=digits,
                timeout=None if run.deadline is None else max(run.deadline - time.monotonic(), 1e-3),
                seed=int(run.rng.integers(1 << 31)),
                threads=run.threads,
                progress=run.progress,
            )
            if solutions.positive_dimensional and any(
                map(has_no_positive_zero, (face.full.equations, system.equations))
            ):
                return False
            roots = [(s.precise or (), s.certified, s.multiplicity) for s in solutions]
        with precision(bits_for(digits)):
            blur, states = flint.arb(1, flint.arb(10) ** (2 - digits)), []
            for decimals, certified, multiplicity in roots:
                run.check_time()
                unknowns = {
                    x: flint.arb(re) * blur for x, (re, _) in zip(system.variables, decimals, strict=True)
                }
                point = face.point(found.kinetics.species, unknowns)
                states.append((point, found.linearization.stable(point), certified, multiplicity))
        if last or not any(stable is None and certified for _, stable, certified, _ in states):
            break
        digits *= _RETRY_FACTOR
    for state in states:
        found.add_state(*state)
    found.unknowns = max(found.unknowns, system.variables, key=len)
    if solutions is None:
        return False
    found.paths += len(solutions.paths)
    found.at_most(solutions.completeness, *solutions.notes)
    found.searching |= solutions.completeness == "incomplete" and not solutions.positive_dimensional
    return bool(solutions.positive_dimensional)
