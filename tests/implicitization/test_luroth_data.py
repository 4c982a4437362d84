"""The stored vertices of the Lüroth polytope, against what holds for any such list."""

import itertools
import json
from pathlib import Path

import numpy as np

STORED = json.loads((Path(__file__).parents[2] / "benchmarks" / "luroth_polytope.json").read_text())


def test_each_vertex_has_the_weights_of_an_invariant_and_alone_leads_in_its_direction():
    exponents = [tuple(map(int, name[1:])) for name in STORED["coordinates"]]
    vertices, directions = np.array(STORED["vertices"]).transpose(1, 0, 2)
    turns = [
        [exponents.index(tuple(e[k] for k in p)) for e in exponents] for p in itertools.permutations(range(3))
    ]
    every = np.unique(np.concatenate([vertices[:, turn] for turn in turns]), axis=0)
    assert (every @ exponents == 72).all()
    assert ((every @ directions.T >= (vertices * directions).sum(axis=1)).sum(axis=0) == 1).all()
