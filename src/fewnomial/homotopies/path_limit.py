"""Refusing at once a system that has far too many paths, before its mixed cells are counted."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.algebra.limits import PATHS
from fewnomial.algebra.system import System
from fewnomial.homotopies.polyhedral import start_supports
from fewnomial.runtime.lazy import flint

_MAX_UNKNOWNS = 400
_SWEEPS = 4


def refuse_hopeless(system: System) -> None:
    """For a cleared system. Every homotopy takes at least the mixed volume of paths."""
    n = len(system.variables)
    if len(system.equations) != n or n > _MAX_UNKNOWNS:
        return
    if math.prod(f.degree() for f in system.equations) <= PATHS.value:
        return
    supports = start_supports(system, torus=len(system.nonzero_variables) == n)
    if (least := mixed_volume_from_below(supports)) > PATHS.value:
        shown = f"{least:,}" if least < 10**15 else f"1e{math.floor(math.log10(least))}"
        raise system.error(
            f"this takes at least {shown} paths (see `fewnomial count`), and {PATHS.error().cause}"
        )


def mixed_volume_from_below(supports: Sequence[IntArray]) -> int:
    """The determinant of one segment from each polytope, since the mixed volume is monotone.

    Each segment in turn becomes the polytope's widest across the others, which can only raise the determinant.

    >>> mixed_volume_from_below([np.array([[0, 0], [3, 0], [0, 3]]), np.array([[0, 0], [2, 0], [0, 2]])])
    6
    """

    n = len(supports)
    # The start is generic, and near a diagonal of high degrees, which is well conditioned.
    widths = np.array([np.ptp(support, axis=0) for support in supports])
    rows = np.random.default_rng(0).standard_normal((n, n)) / (10 * n)
    for _ in range(n):
        i, j = np.unravel_index(widths.argmax(), widths.shape)
        rows[i, j] += max(widths[i, j], 1)
        widths[i] = widths[:, j] = -1
    segments, best = np.zeros((n, n), np.int64), 0
    for _ in range(_SWEEPS):
        inverse = np.linalg.pinv(rows)
        for k, support in enumerate(supports):
            heights = support @ inverse[:, k]
            if (gain := np.ptp(heights)) > 1e-9:
                segments[k] = support[heights.argmax()] - support[heights.argmin()]
                inverse -= np.outer(inverse[:, k] / gain, (segments[k] - rows[k]) @ inverse)
                rows[k] = segments[k]
        best = max(best, abs(int(flint.fmpz_mat(segments.tolist()).det())))
    return best
