"""The solutions whose coordinates are residues modulo a prime."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.ideals.bases import reduced_basis
from fewnomial.ideals.localization import localized
from fewnomial.ideals.modular import Work
from fewnomial.ideals.orders import Exponents
from fewnomial.ideals.representation import Univariate
from fewnomial.ideals.rings import Ring
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.runtime.lazy import flint

_MAX_FIELD_EQUATION = 7
"""Up to this prime, the equations x^p = x shorten the computation."""
_MAX_POINTS = 1_000_000


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ModularSolutions:
    """Every solution in the prime field, a row of `points` each, ascending. No step is left to chance."""

    variables: tuple[str, ...]
    modulus: int
    points: IntArray
    seed: int
    seconds: float

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return (
            f"{len(self):,} solution{'s' * (len(self) != 1)} modulo {self.modulus}\n"
            "Proved complete: there is no other in the prime field; its extensions may hold more."
        )


@time_limited
def solve_modulo(
    system: SystemLike,
    modulus: int,
    *,
    values: Values | None = None,
    torus: bool = False,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> ModularSolutions:
    """Find every solution with coordinates in the field of `modulus` elements, a prime below 2^31.

    Points on curves are listed too, up to a million in all. `torus` drops those with a zero coordinate.

    >>> solve_modulo(["x^2 = 2", "x*y = 1"], 7).points.tolist()
    [[3, 5], [4, 2]]
    """
    began = time.perf_counter()
    run = Run.start(seed, threads, progress, timeout)
    plain = as_system(system, values).substituted().cleared()
    if not plain.variables:
        raise plain.error("there is no unknown to solve for")
    found = _points(plain.on_torus() if torus else plain, modulus, run)
    points = np.array(found, np.int64).reshape(len(found), len(plain.variables))
    return ModularSolutions(plain.variables, int(modulus), points, run.seed, time.perf_counter() - began)


def _points(system: System, prime: int, run: Run) -> list[tuple[int, ...]]:
    """Solve a lex basis from the last variable up. A variable that it leaves free takes every value."""
    graph, count = localized(system), len(system.variables)
    ring = Ring.of(graph, prime)
    # The reciprocals come first, so that they are the last to be solved for.
    ring = replace(ring, variables=graph.variables[count:] + system.variables)
    equations = list(graph.equations)
    if prime <= _MAX_FIELD_EQUATION:
        equations += [x**prime - x for x in map(Polynomial.variable, system.variables)]
    order = ring.order(("lex", ring.variables))
    basis = reduced_basis(ring, ring.generators(equations), order, Work(run), certify=True)
    leads, polynomials = basis.supports.leads, basis.terms()
    points: list[tuple[int, ...]] = [()] if leads.any(axis=1).all() else []
    for v in reversed(range(ring.size)):
        level = [f for f, lead in zip(polynomials, leads, strict=True) if lead[v] and not lead[:v].any()]
        extended: list[tuple[int, ...]] = []
        for point in points:
            run.check_time()
            common = flint.nmod_poly([], prime)
            for f in level:
                common = common.gcd(_specialized(f, point, prime))
            values = range(prime) if common.is_zero() else [int(root) for root, _ in common.roots()]
            if len(extended) + len(values) > _MAX_POINTS:
                raise system.error(
                    f"modulo {prime} there are more than {_MAX_POINTS:,} points to list; "
                    "`fewnomial groebner --modulus` describes the solution set"
                )
            extended += [(x, *point) for x in values]
        points = extended
    return sorted(point[ring.size - count :] for point in points)


def _specialized(f: Mapping[Exponents, int], point: tuple[int, ...], prime: int) -> Univariate:
    """With the point for the last variables, as a polynomial in the one before them."""
    result = flint.nmod_poly([], prime)
    for exponents, c in f.items():
        e, *rest = exponents[-1 - len(point) :]
        # Fermat's little theorem keeps the degree below the prime.
        e = e if e < prime else (e - 1) % (prime - 1) + 1
        result[e] += (
            math.prod((pow(x, k, prime) for x, k in zip(point, rest, strict=True) if k), start=c) % prime
        )
    return result
