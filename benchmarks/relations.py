"""The ℓ1 experiments of Hauenstein, Matusevich, Peterson and Sherman (Tables 1, 2, 4 and 5), and exhaustive searches.

    python benchmarks/relations.py [TRIALS]

"plain" is their method: one linear program on a random patch, for the real and imaginary parts. "improved" is one
restart of the search in `fewnomial relations`, which sets a coefficient to 1 and reweights. Each trial draws its points
from a pool of 60, and with multiplicity a point gives its whole dual space.
A success vanishes on the whole pool, and in Tables 1 and 2 it must be a binomial.
"""

import math
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np

import fewnomial as fn
from fewnomial.runtime import Run
from fewnomial.sparse_relations.consequences import monomials_in
from fewnomial.sparse_relations.relaxation import least_l1, sparse_supports, support_of
from fewnomial.sparse_relations.samples import Samples

MONOMIALS = list(monomials_in(range(3), 3, 2))
POOL = 60

CUBIC = ["y - x^2", "x*y - z", "x*z - y^2"]
COMPLEX_CUBIC = fn.system(
    ["b*x^2 - a^2*y", "c*x*y - a*b*z", "b^2*x*z - a*c*y^2"],
    parameters={"a": "sqrt(2) - I*sqrt(3)", "b": "1 + I", "c": "0.1653 - 0.9302*I"},
)
DOUBLE = ["2*x*y - 2*y^2 + z^2 + 2*x - y - 1", "x^2 - y^2 + z^2 + 2*x - y - 1"]
TABLES = [
    ("Table 1, the twisted cubic", CUBIC, False, 2, [3, 4, 7, 31, 44, 57]),
    ("Table 2, with complex coefficients", COMPLEX_CUBIC, False, 2, [0, 9, 30, 52, 59, 71]),
    ("Table 4, the double curve with multiplicity", DOUBLE, True, 10, [1, 13, 34, 97, 98, 99, 100, 95]),
    ("Table 5, the same without", DOUBLE, False, 10, [11, 28, 58, 87, 99, 98, 98, 98]),
]


def plain(matrix: np.ndarray, run: Run) -> list[tuple[int, ...]]:
    vector = least_l1(matrix, run.rng.normal(size=len(MONOMIALS)), np.ones(len(MONOMIALS)))
    return [] if vector is None else [support_of(vector)]


def improved(matrix: np.ndarray, run: Run) -> list[tuple[int, ...]]:
    return list(sparse_supports(matrix, 1e-12, 1, run))


def vanishes(pool: np.ndarray, support: tuple[int, ...]) -> bool:
    """Whether some relation has exactly these terms."""
    _, values, right = np.linalg.svd(pool[:, support] / np.linalg.norm(pool[:, support], axis=0))
    return bool((np.linalg.norm(right[values < 1e-10], axis=0) > 1e-8).all())


def exhaustive() -> None:
    (curve,) = fn.decompose(
        fn.read(Path(__file__).parents[1] / "examples" / "twelve_bar_quartic.poly"), seed=1
    )
    print(f"The 12-bar curve\n{'degree':>6} {'terms':>6} {'minors':>14} {'relations':>10} {'CPU s':>7}")
    for degree, terms, every in ((2, 4, True), (3, 4, True), (3, 4, False), (4, 4, False)):
        start = time.process_time()
        found = fn.relations(curve, degree=degree, terms=terms, all=every, seed=1, threads=1)
        seconds = time.process_time() - start
        assert found.exhaustive and all(relation.exact for relation in found)
        minors = math.comb(math.comb(6 + degree, 6), terms)
        print(f"{degree:6} {terms:6} {minors:14,} {len(found):10} {seconds:7.2f}" + "  --all" * every)


def main() -> None:
    exhaustive()
    trials, run = int(sys.argv[1]) if sys.argv[1:] else 100, Run.start(1, 1)
    for title, system, with_multiplicity, longest, printed in TABLES:
        (curve,) = fn.decompose(system, seed=1, threads=1)
        each = curve.multiplicity if with_multiplicity else 1
        pool = Samples.on(curve, POOL, 64, with_multiplicity, run, each).matrix(MONOMIALS)
        pool /= np.linalg.norm(pool, axis=1, keepdims=True)
        print(
            f"\n{title}\n{'points':>6} {'paper':>6} {'plain':>6} {'improved':>9}  successes by number of terms"
        )
        for points, theirs in enumerate(printed, 2):
            counts = []
            for method in (plain, improved):
                lengths = Counter()
                for _ in range(trials):
                    matrix = np.vstack(
                        pool.reshape(POOL, each, -1)[run.rng.choice(POOL, points, replace=False)]
                    )
                    good = [len(s) for s in method(matrix, run) if len(s) <= longest and vanishes(pool, s)]
                    lengths.update(sorted(good)[:1])
                counts.append(lengths)
            detail = "; ".join(
                ", ".join(f"{n} of {t}" for t, n in sorted(c.items())) or "none" for c in counts
            )
            print(f"{points:6} {theirs:6} {counts[0].total():6} {counts[1].total():9}  {detail}")


if __name__ == "__main__":
    main()
