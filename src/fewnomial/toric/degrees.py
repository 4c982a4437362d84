"""The degree of the closure of a subtorus: the volume of the hull of its exponents and the origin."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fewnomial.polytopes.cones import cone
from fewnomial.polytopes.hulls import convex_hull
from fewnomial.polytopes.searching import VolumeOverflowError
from fewnomial.polytopes.volumes import normalized_volume
from fewnomial.runtime import Run
from fewnomial.toric.incidence import connected_parts, mask_of
from fewnomial.toric.relations import Sparse


def toric_degree(kernel: Sequence[Sparse], run: Run) -> int:
    """For a map that is one to one. The degree of a product is the product of the degrees.

    >>> toric_degree([{0: 1, 1: 2, 2: 3}, {3: 1, 4: -1}], Run.start())
    6
    """
    parts = connected_parts(map(mask_of, kernel)).values()
    return math.prod(_volume([kernel[k] for k in part], run) for part in parts)


def _volume(kernel: Sequence[Sparse], run: Run) -> int:
    d = len(kernel)
    points = list({tuple(column.get(j, 0) for column in kernel) for j in {-1}.union(*kernel)})
    if d == 1:
        return max(points)[0] - min(points)[0]
    if len(points) == d + 1:
        return 1
    if len(points) == d + 2:
        (circuit,) = cone(d + 2, run, equations=[[1] * (d + 2), *zip(*points, strict=True)]).lineality
        return sum(map(abs, circuit)) // 2
    with suppress(VolumeOverflowError, OverflowError):
        if volume := normalized_volume(np.array(points, np.int64), run.quiet()):
            return volume
    return convex_hull(points, run).normalized_volume(run)
