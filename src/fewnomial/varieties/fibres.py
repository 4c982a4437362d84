"""The degree of a map's general fibre."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import UndecidedError
from fewnomial.homotopies.sliced import SlicedSystem, arrived
from fewnomial.homotopies.slices import hyperplanes, random_slices
from fewnomial.runtime import Run
from fewnomial.varieties.witness import Witness

_ATTEMPTS = 4


def fibre_degree(image: Witness, source: Sequence[Polynomial], degree: int, run: Run) -> int:
    """Count the points over a slice of the image, starting from a whole witness set of the map's graph."""
    sliced = image.sliced
    (label,) = hyperplanes(random_slices(run, 1, len(source) + 1), source)
    graph = SlicedSystem(sliced.system, [*sliced.coordinates, label], sliced.coefficient_height)
    witness = Witness.through(graph, image.points[:1, :, :-1], run)
    seen: list[int] = []
    for _ in range(_ATTEMPTS):
        on = sliced.slices(1, run)
        (ends,) = witness.regular_ends(graph.own_slice(on[0], sliced.shifts)[None], run)
        points, errors = sliced.polished(sliced.lifted(ends[arrived(ends), :, :-1], run), on[0], run)
        sizes = np.unique(sliced.first_equal(points, errors, run), return_counts=True)[1]
        # The other paths diverge. One that is merely lost makes the fibres unequal, or the counts differ.
        if len(sizes) == degree and sizes.min() == sizes.max():
            seen.append(int(sizes[0]))
            if len(points) == len(ends) or seen.count(max(seen)) == 2:
                return max(seen)
    raise UndecidedError("paths were lost, so the fibres of the map seem to have unequal sizes")
