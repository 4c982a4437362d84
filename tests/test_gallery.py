"""The examples of the gallery run, draw their pictures, and agree with what is known of their problems."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure


def example(name):
    names = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "gallery" / f"{name}.py"))
    names["draw"](ax := Figure().add_subplot())
    assert ax.has_data()
    return names


def test_a_general_arm_has_sixteen_postures():
    arm = example("arm")
    assert len(arm["result"]) == 16 and np.abs(arm["result"].points - arm["TAUGHT"]).max(axis=1).min() < 1e-10
    for angles in arm["result"].points:
        assert list(arm["frames"](angles))[-1] == pytest.approx(arm["pose"], abs=1e-7)


def test_five_points_give_ten_essential_matrices():
    views = example("two_views")
    truth = np.cross(views["SHIFT"], views["ROTATION"].T).T
    assert len(views["result"]) == 10
    assert np.abs(views["result"].points - truth.ravel() / truth[2, 1]).max(axis=1).min() < 1e-8
    assert views["triangulated"].point == pytest.approx(views["scene"][5], abs=0.1)


def test_operating_points_vanish_in_pairs():
    counts = example("power_flow")["result"].counts
    assert counts[0] > 0 == counts[-1] and not (counts % 2).any()


def test_uniform_coupling_has_thirty_equilibria():
    """That is 2^n - 2 (Coss, Hauenstein, Hong and Molzahn)."""
    assert len(example("kuramoto")["result"]) == 30


def test_the_position_is_within_the_noise():
    assert example("positioning")["result"].real_points == pytest.approx(
        np.array([[4.2, 3.1, 1.2]]), abs=0.01
    )


def test_half_way_to_the_first_equivalence_the_ph_is_the_pk():
    assert example("speciation")["pH"][2] == pytest.approx(6.35, abs=0.001)


def test_the_likelihood_is_greatest_at_the_fixed_point_of_gene_counting():
    best = example("likelihood")["result"].optimum
    (p, q), r = best.point, 1 - best.point.sum()
    assert best.is_global and p == pytest.approx((182 * (1 + p / (p + 2 * r)) + 17) / 870)
    assert q == pytest.approx((60 * (1 + q / (q + 2 * r)) + 17) / 870)


def test_no_player_gains_by_leaving_an_equilibrium():
    game = example("nash")
    assert len(game["result"]) % 2 == 1
    for point in game["result"].real_points:
        for k, gain in enumerate(game["GAINS"]):
            a, b = np.delete(point, k)
            advantage = np.array([a, 1 - a]) @ gain @ [b, 1 - b]
            assert max(advantage, 0) == pytest.approx(point[k] * advantage, abs=1e-12)
