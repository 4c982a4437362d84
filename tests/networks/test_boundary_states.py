import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import fewnomial as fn
from fewnomial.networks.evaluation import with_values
from fewnomial.networks.options import NetworkOptions
from fewnomial.networks.subspaces import stiemke_alternative
from fewnomial.runtime import using

COMPETITION = "A -> 2A; 3\n2A -> A; 1\nA + B -> B; 2\nB -> 2B; 2\n2B -> B; 1\nA + B -> A; 1\nA = 2, B = 1"
SCHLOEGL = "2X <-> 3X; 6, 1\n0 <-> X; 6, 11\nX = 2.5\n"


def listed(found):
    return [(pytest.approx(state.point.tolist()), state.stable) for state in found]


def test_competition_has_three_states_on_the_boundary():
    found = fn.steady_states(fn.network(COMPETITION), nonnegative=True, flow=True, seed=1)
    assert listed(found) == [([0, 0], False), ([0, 2], True), ([1, 1], False), ([3, 0], True)]
    assert (found.completeness, found.flow.state) == ("proved", 3)
    assert len(fn.steady_states(fn.network(COMPETITION))) == 1


def random_network(rng):
    def side():
        return " + ".join(rng.choices("ABC", k=rng.choice([0, 1, 1, 2, 2, 2]))) or "0"

    pairs = [(side(), side()) for _ in range(rng.randint(3, 6))] + [("A + B", "B + C")]
    lines = [f"{a} -> {b}; {rng.randint(1, 5)}" for a, b in pairs if a != "0" or rng.random() < 0.3]
    return fn.network("\n".join([*lines, ", ".join(f"{x} = {rng.randint(0, 4)}" for x in "ABC")]))


@pytest.mark.parametrize("seed", range(60))
def test_against_a_solve_on_every_coordinate_subspace(seed):
    network = random_network(random.Random(seed))
    found, species = fn.steady_states(network, nonnegative=True, seed=seed), network.species
    equations = [with_values(f, network.parameters).numerator for f in network.rates_of_change]
    equations += [law.form - law.total for law in network.conservation_laws]
    expected, infinite = [], []
    for flags in itertools.product([False, True], repeat=len(species)):
        zero = set(itertools.compress(species, flags))
        names, rest = (
            [x for x in species if x not in zero],
            [f.substitute(dict.fromkeys(zero, 0)) for f in equations],
        )
        if not any(rest):
            (infinite if names else expected).append(zero if names else np.zeros(len(species)))
        elif names:
            solutions = fn.solve(fn.system(rest, variables=names), torus=True, positive=True, seed=seed)
            infinite += [zero] * bool(solutions.positive_dimensional)
            for values in solutions.positive_points:
                expected.append(np.array([dict(zip(names, values, strict=True)).get(x, 0) for x in species]))
    for point in expected:
        zero = {x for x, value in zip(species, point, strict=True) if not value}
        in_a_continuum = any(zero >= set(continuum.vanishing) for continuum in found.continua)
        assert in_a_continuum or any(np.allclose(point, other, 1e-9, 0) for other in found.points)
    assert all(any(np.allclose(point, other, 1e-9, 0) for other in expected) for point in found.points)
    assert len({tuple(point) for point in found.points}) == len(found)
    for continuum in found.continua:
        point = dict(zip(species, map(Fraction, continuum.point), strict=True))
        assert set(continuum.vanishing) in infinite
        assert max(abs(f.substitute(point).constant_term) for f in equations) < 1e-9
    assert found.completeness != "incomplete" or infinite
    assert bool(found.why_none) != any(item.point.all() for item in (*found, *found.continua))


def test_an_epidemic_ends_on_a_segment():
    network = fn.network("S + J -> 2J; 1\nJ -> R; 2\nS = 9, J = 1")
    found = fn.steady_states(network, nonnegative=True, flow=True, seed=1)
    (segment,) = found.continua
    assert (len(found), segment.vanishing, segment.dimension, segment.equations) == (
        0,
        ("J",),
        1,
        ("R + S = 10",),
    )
    # Kermack and McKendrick's relation for the final size.
    s, _, r = found.flow.point
    assert found.flow.continuum == 0 and s == pytest.approx(9 * np.exp(-r / 2), rel=1e-5)


def test_a_curved_continuum_and_an_isolated_state_beside_it():
    text = "-> A; A*(1 - A^2 - B^2)\n-> B; B*(1 - A^2 - B^2)\nA = 3, B = 4"
    found = fn.steady_states(fn.network(text), nonnegative=True, flow=True, seed=1)
    (arc,) = found.continua
    assert (arc.dimension, arc.attracting, np.hypot(*arc.point)) == (1, True, pytest.approx(1))
    assert listed(found) == [([0, 0], False)] and found.flow.point == pytest.approx([0.6, 0.8], rel=1e-5)


def test_a_law_that_only_has_a_limit_at_zero():
    found = fn.steady_states(fn.network("S -> P; 2/(1 + 3/S)\nS = 5"), nonnegative=True)
    assert listed(found) == [([0, 5], True)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("A -> B; 1\nA = 1", "A is only consumed, until A is 0"),
        ("0 -> A; 1", "A only accumulates, and that never stops"),
        ("A <-> B; 1, 2\nB -> 0; 1", "A + B is only consumed, until B is 0"),
        ("E + S <-> C; 1, 1\nS = 1, E = 0", "C + E starts at 0 and never changes"),
        ("0 <-> X; 1, 1\n2X -> 3X; 1", "negative or not real"),
        ("-> X; exp(-X) + 1\nX = 1", "X grows without bound"),
    ],
)
def test_an_empty_answer_has_its_reason(text, reason):
    found = fn.steady_states(fn.network(text), seed=1)
    assert not found and reason in found.why_none and reason in repr(found)


@pytest.mark.parametrize("extra", ["X -> X + N; 1", "X -> X + N + M; 1\nN = 0", "N + X -> N; 5\nN = 0"])
def test_a_species_that_keeps_the_books_does_not_hide_a_switch(extra):
    found = fn.steady_states(fn.network(SCHLOEGL + extra), flow=True, seed=1)
    assert (len(found), found.completeness, "N" in found.set_aside) == (0, "proved", True)
    assert listed(found.rest) == [([1], True), ([2], False), ([3], True)] and found.rest.flow.state == 2


def test_a_reservoir_that_drains_slowly_is_not_taken_to_settle():
    found = fn.steady_states(
        fn.network("-> B; 1\nA + B -> ; 1e-18*A*B\nA = 1e18"), nonnegative=True, flow=True
    )
    assert (len(found), found.flow.outcome) == (0, "slows down")


def test_too_many_siphons_leave_an_incomplete_list_with_the_state_that_is_reached():
    with using(NetworkOptions(max_patterns=1, search_work=0, search_steps=8)):
        found = fn.steady_states(fn.network(COMPETITION), nonnegative=True, flow=True, seed=1)
    assert found.completeness == "incomplete" and found[found.flow.state].point.tolist() == [3, 0]


def test_stiemkes_alternative_gives_a_certificate():
    rng, answers = np.random.default_rng(1), set()
    for _ in range(60):
        rows = rng.integers(-2, 3, (3, 6))
        positive, vector = stiemke_alternative(rows.tolist(), 6)
        answers.add(positive)
        if positive:
            assert min(vector) > 0 and not (rows @ np.array(vector)).any()
        else:
            spanned = np.linalg.matrix_rank(np.array([*rows, vector], float)) == np.linalg.matrix_rank(rows)
            assert min(vector) >= 0 and any(vector) and spanned
    assert answers == {True, False}
