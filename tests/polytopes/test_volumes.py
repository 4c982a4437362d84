"""Volumes and vertices against Qhull and closed formulas."""

import itertools
import math

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from fewnomial import _kernel
from fewnomial.polytopes.searching import CellOptions, VolumeOverflowError
from fewnomial.polytopes.supports import midpoints, vertices
from fewnomial.polytopes.volumes import normalized_volume
from fewnomial.runtime import Run, using


def cube(n):
    return np.array(list(itertools.product((0, 1), repeat=n)))


@pytest.mark.parametrize("build", _kernel.available_builds())
@pytest.mark.parametrize(("n", "size"), [(2, 4), (2, 10**6), (3, 3), (3, 3000), (4, 3), (5, 2), (6, 9)])
def test_random_hulls(n, size, build, monkeypatch):
    monkeypatch.setenv("FEWNOMIAL_KERNEL", build)
    rng = np.random.default_rng(n)
    for seed in range(4):
        points = np.unique(rng.integers(-size, size, (25, n)), axis=0)
        hull = ConvexHull(points)
        assert normalized_volume(points, Run.start(seed)) == round(hull.volume * math.factorial(n))
        assert vertices(points).tolist() == sorted(hull.vertices)


@using(CellOptions(slice_work=100_000))
def test_cube_cross_polytope_and_hypersimplex():
    assert normalized_volume(cube(7), Run.start(0, 2)) == 5040
    assert normalized_volume(np.vstack([np.eye(12, dtype=int), -np.eye(12, dtype=int)]), Run.start(0)) == 4096
    # The slices of a cube have the Eulerian numbers as volumes.
    assert normalized_volume(cube(8)[np.isin(cube(8).sum(axis=1), (2, 3))], Run.start(0)) == 4293


@using(CellOptions(lift_range=16, attempts=10_000))
def test_ties_are_drawn_again():
    assert {normalized_volume(cube(4), Run.start(seed)) for seed in range(20)} == {24}


def test_flat_small_and_huge():
    assert normalized_volume(np.array([[0, 0], [1, 2], [3, 6], [7, 14]]), Run.start(0)) == 0
    assert normalized_volume(np.array([[4, 4]] * 3), Run.start(0)) == 0
    assert normalized_volume(np.array([[-3], [0], [5]]), Run.start(0)) == 8
    assert normalized_volume(cube(12), Run.start(0), budget=1000) is None
    with pytest.raises(VolumeOverflowError):
        normalized_volume(10**6 * cube(4), Run.start(0))


def test_a_large_dense_support_is_thinned_to_its_corners():
    dense = np.array([p for p in itertools.product(range(13), repeat=4) if sum(p) <= 12])
    assert sorted(dense[~midpoints(dense)].sum(axis=1)) == [0, 12, 12, 12, 12]


def test_vertices_of_flat_supports():
    assert vertices(np.array([[1, 1, 1], [0, 0, 0], [7, 7, 7], [3, 3, 3]])).tolist() == [1, 2]
    assert vertices(np.array([[3, 0, 0], [1, 1, 1], [0, 3, 0], [0, 0, 3], [2, 1, 0]])).tolist() == [0, 2, 3]
