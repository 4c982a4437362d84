"""The search for sets whose trace defects sum to 0, on planted sets."""

import numpy as np
import pytest
from flint import acb, arb

from fewnomial.algebra.balls import precision
from fewnomial.branched_covers.traces import zero_sums


def planted(rng, size):
    """Irrational numbers with the sum 0, and no other short relation."""
    values = [acb(*(arb(x).exp() for x in rng.random(2))) for _ in range(size - 1)]
    return [*values, -sum(values)]


@pytest.mark.parametrize("seed", range(4))
def test_planted_sets_are_found_and_a_part_of_one_is_not(seed):
    rng = np.random.default_rng(seed)
    with precision(400):
        values = [*planted(rng, 2), *planted(rng, 7), *planted(rng, 12), *planted(rng, 5)[1:]]
        assert zero_sums(values, 300) == [[0, 1], [*range(2, 9)], [*range(9, 21)]]


@pytest.mark.parametrize("gap", range(200, 400, 20))
def test_sets_that_are_nearly_alike_are_told_apart_or_left_open(gap):
    with precision(1000):
        (a, b), (c, d) = planted(np.random.default_rng(0), 2), planted(np.random.default_rng(1), 2)
        values = [a, b, a + c / 2**gap, b + d / 2**gap]
        assert zero_sums(values, 300) in ([[0, 1], [2, 3]], None)
        assert zero_sums(values, 600) == [[0, 1], [2, 3]]
