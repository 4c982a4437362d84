"""Mixed cells against their definition in exact arithmetic, and volumes against theorems and tables."""

import itertools
from dataclasses import replace

import flint
import numpy as np
import pytest
from scipy.spatial import ConvexHull

from fewnomial import _kernel
from fewnomial.polytopes.mixed_cells import (
    mixed_cells,
    mixed_volume,
    stable_mixed_volume,
)
from fewnomial.polytopes.searching import CellOptions, VolumeOverflowError
from fewnomial.runtime import OutOfTimeError, Run, using


def cyclic(n):
    sums = [np.array([[int((c - j) % n < k) for c in range(n)] for j in range(n)]) for k in range(1, n)]
    return [*sums, np.array([[1] * n, [0] * n])]


def random_supports(rng, n, low=-2, high=4):
    return [np.unique(rng.integers(low, high, (rng.integers(1, 8), n)), axis=0) for _ in range(n)]


def by_inclusion_and_exclusion(supports):
    n, total = len(supports), 0.0
    for k in range(1, n + 1):
        for chosen in itertools.combinations(supports, k):
            points = np.unique([sum(terms) for terms in itertools.product(*chosen)], axis=0)
            if np.linalg.matrix_rank(points - points[0]) == n:
                total += (-1) ** (n - k) * ConvexHull(points).volume
    return round(total)


def assert_cells_are_valid(supports, found):
    n = len(supports)
    assert len({np.sort(edges).tobytes() for edges in found.edges}) == len(found.edges)
    assert found.volume == sum(found.volumes.tolist())
    for edges, diagonal, volume in zip(found.edges, found.diagonals, found.volumes, strict=True):
        matrix = flint.fmpz_mat([(s[b] - s[a]).tolist() for s, (a, b) in zip(supports, edges, strict=True)])
        assert abs(matrix.det()) == int(volume)
        hermite = matrix.transpose().hnf()
        assert [hermite[i, i] for i in range(n)] == diagonal.tolist()
        falls = [[int(w[a] - w[b])] for w, (a, b) in zip(found.lifting, edges, strict=True)]
        normal = matrix.solve(flint.fmpz_mat(falls))
        for support, lifts, edge in zip(supports, found.lifting, edges, strict=True):
            products = (flint.fmpz_mat(support.tolist()) * normal).entries()
            heights = [h + w for h, w in zip(products, lifts.tolist(), strict=True)]
            assert [p for p, h in enumerate(heights) if h == min(heights)] == sorted(edge)


@pytest.mark.parametrize("build", _kernel.available_builds())
@pytest.mark.parametrize("n", [2, 3, 4])
def test_random_supports_against_volumes_of_minkowski_sums(build, n, monkeypatch):
    monkeypatch.setenv("FEWNOMIAL_KERNEL", build)
    rng = np.random.default_rng(n)
    for seed in range(15):
        supports = random_supports(rng, n)
        found = mixed_cells(supports, Run.start(seed))
        assert_cells_are_valid(supports, found)
        assert found.volume == mixed_volume(supports, Run.start(seed)) == by_inclusion_and_exclusion(supports)


@pytest.mark.parametrize(("n", "volume"), [(5, 70), (6, 156), (7, 924), (8, 2560), (9, 11016)])
def test_cyclic_roots(n, volume):
    assert mixed_volume(cyclic(n), Run.start(n)) == volume


def test_dense_supports_give_the_product_of_the_degrees():
    supports = [
        np.array([p for p in itertools.product(range(d + 1), repeat=4) if sum(p) <= d]) for d in (2, 3, 5, 9)
    ]
    found = mixed_cells(supports, Run.start(0))
    assert found.volume == 270
    assert_cells_are_valid(supports, found)


@using(CellOptions(slice_work=20_000))
def test_cells_do_not_depend_on_threads_or_build(monkeypatch):
    first = mixed_cells(cyclic(7), Run.start(3, 1))
    assert_cells_are_valid(cyclic(7), first)
    for threads, build in enumerate(_kernel.available_builds(), 2):
        monkeypatch.setenv("FEWNOMIAL_KERNEL", build)
        other = mixed_cells(cyclic(7), Run.start(3, threads))
        assert np.array_equal(first.edges, other.edges)
        assert np.array_equal(first.diagonals, other.diagonals)


@using(CellOptions(lift_range=64, attempts=10_000))
def test_a_lifting_that_is_not_generic_is_drawn_again():
    for seed in range(10):
        found = mixed_cells(cyclic(5), Run.start(seed))
        assert found.volume == 70
        assert_cells_are_valid(cyclic(5), found)


def test_large_exponents_stay_exact():
    rng = np.random.default_rng(0)
    for seed in range(20):
        supports = random_supports(rng, 3, 0, 5000)
        found = mixed_cells(supports, Run.start(seed))
        assert_cells_are_valid(supports, found)
        assert found.volume == by_inclusion_and_exclusion(supports)


def test_a_shear_changes_nothing():
    shear = np.eye(5, dtype=np.int64) + 9 * np.eye(5, k=1, dtype=np.int64)
    supports = [support @ shear @ shear for support in cyclic(5)]
    found = mixed_cells(supports, Run.start(0))
    assert found.volume == 70
    assert_cells_are_valid(supports, found)


def test_overflow_is_not_volume_zero():
    simplex = np.vstack([np.zeros(4, np.int64), 10**6 * np.eye(4, dtype=np.int64)])
    with pytest.raises(VolumeOverflowError):
        mixed_volume([simplex] * 4, Run.start(0))
    line = np.array([[0, 0], [1, 1]])
    for supports in ([line, 2 * line], [line, line[:1]], [line, line[:0]]):
        found = mixed_cells(supports, Run.start(0))
        assert (found.volume, found.edges.shape) == (0, (0, 2, 2))


def test_one_variable_and_none():
    assert mixed_volume([np.array([[-2], [7], [0], [3]])], Run.start(0)) == 9
    assert mixed_volume([], Run.start(0)) == 1


def test_budget_and_time_limit():
    assert mixed_cells(cyclic(14), Run.start(0), budget=1000) is None
    assert mixed_volume(cyclic(5), Run.start(0), budget=10**6) == 70
    with pytest.raises(OutOfTimeError):
        mixed_volume(cyclic(14), replace(Run.start(0), deadline=0.0))


def test_stable_mixed_volume_counts_roots_with_zero_coordinates():
    # x^2 (a + b x^3) and y^4 (c + d y) have 5 * 5 roots with multiplicity, 3 of them in the torus.
    supports = [np.array([[2, 0], [5, 0]]), np.array([[0, 4], [0, 5]])]
    assert mixed_volume(supports, Run.start(0)) == 3
    assert stable_mixed_volume(supports, Run.start(0)) == 25
    # With x^-2 and x in the first equation, x can't vanish.
    supports[0] = np.array([[-2, 0], [1, 0]])
    assert stable_mixed_volume(supports, Run.start(0)) == 15


def test_stable_mixed_volume_against_resultants():
    rng = np.random.default_rng(1)
    ring = flint.fmpz_mpoly_ctx.get(("x", "y"))
    x, y = ring.gens()
    checked = 0
    for seed in range(150):
        supports = random_supports(rng, 2, 0, 5)
        f, g = (ring.from_dict({tuple(p): int(rng.integers(1, 10**9)) for p in s.tolist()}) for s in supports)
        if f.gcd(g).total_degree() > 0 or min(f.total_degree(), g.total_degree()) == 0:
            continue
        # After a general shear, the resultant's degree is the number of roots with multiplicity.
        roots = f.compose(x + 101 * y, y).resultant(g.compose(x + 101 * y, y), "y").total_degree()
        assert stable_mixed_volume(supports, Run.start(seed)) == roots
        checked += 1
    assert checked > 50
