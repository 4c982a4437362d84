"""Does `solve` ever lose a root in silence? Random sparse systems, against a count that it had no part in.

The coefficients are small integers on some systems, so that multiple roots, roots at infinity and curves do
occur, and spread over many orders of magnitude on others. The truth is the degree of a Gröbner basis modulo a
prime. The solver would use that count itself, so here it is denied it, and has to rely on its endgames.
"""

import argparse
import time
from collections import Counter
from fractions import Fraction

import numpy as np

import fewnomial as fn
from fewnomial.ideals.shape import modular_shape
from fewnomial.polytopes.mixed_cells import mixed_volume
from fewnomial.runtime import Run, using
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.options import SolverOptions
from fewnomial.solving.presentation import present
from fewnomial.solving.problem import Problem

LARGEST_MIXED_VOLUME = 400


def coefficient(rng, kind):
    sign = int(rng.choice([-1, 1]))
    if kind == "small":
        return sign * int(rng.integers(1, 4))
    value = Fraction(sign * int(rng.integers(1000, 10000)), 1000)
    return value * Fraction(10) ** int(rng.integers(-6, 7)) if kind == "spread" else value


def random_system(seed):
    """A system, its mixed volume, and the kind of its coefficients."""
    rng = np.random.default_rng(seed)
    kind = ("small", "decimal", "spread")[seed % 3]
    while True:
        n = int(rng.integers(2, 6))
        top = int(rng.integers(2, {2: 13, 3: 6, 4: 4, 5: 3}[n] + 1))
        supports = [np.unique(rng.integers(0, top, (rng.integers(3, 8), n)), axis=0) for _ in range(n)]
        volume = mixed_volume(supports, Run.start(seed, 1))
        if 0 < volume <= LARGEST_MIXED_VOLUME:
            names = [f"x{j}" for j in range(n)]
            # Without its monomial factor, an equation brings no whole coordinate hyperplane with it.
            terms = [((s - s.min(axis=0)).tolist(), [coefficient(rng, kind) for _ in s]) for s in supports]
            return (
                fn.system([fn.Polynomial.from_terms(names, *t) for t in terms], variables=names),
                volume,
                kind,
            )


def verdict(system, seed, checked):
    """Solve in the whole space if the solutions there are finitely many, and otherwise in the torus."""
    truth, torus = modular_shape(system, Run.start(seed + 1, 1)), False
    if truth.dimension > 0:
        truth, torus = modular_shape(system.on_torus(), Run.start(seed + 1, 1)), True
    with using(SolverOptions(modular_counts=checked)):
        problem = Problem(system.on_torus() if torus else system, Run.start(seed, 1))
    result = present(isolated_roots(problem), problem)
    if result.completeness == "incomplete":
        return "reported incomplete", result
    if truth.dimension > 0:
        return "WRONG" if result.positive_dimensional is False else "curves, no count to compare", result
    if result.multiplicities.sum() == truth.degree and not result.positive_dimensional:
        return "right", result
    return ("short, with a warning" if result.notes else "WRONG"), result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument(
        "--checked", action="store_true", help="let the solver use its modular count, as usual"
    )
    arguments = parser.parse_args()
    tally, roots, volumes, began = Counter(), 0, [], time.process_time()
    for seed in range(arguments.first, arguments.first + arguments.systems):
        system, volume, kind = random_system(seed)
        before = time.process_time()
        outcome, result = verdict(system, seed, arguments.checked)
        tally[outcome] += 1
        roots += len(result)
        volumes.append(volume)
        if (seconds := time.process_time() - before) > 3 or not outcome.startswith(("right", "curves")):
            print(
                f"seed {seed} ({kind}, {seconds:.1f} s): {outcome}; {result.paths}", *result.notes, flush=True
            )
    print(f"mixed volumes: median {np.median(volumes):.0f}, largest {max(volumes)}; {roots:,} roots")
    print(dict(tally), f"in {time.process_time() - began:.0f} CPU seconds")
    raise SystemExit(tally["WRONG"] > 0)


if __name__ == "__main__":
    main()
