"""Continue the search for the Newton polytope of the Lüroth hypersurface, on one thread.

    python benchmarks/luroth.py --minutes 60 --seed 3

`luroth_polytope.json` has one vertex of each orbit under the six symmetries, with a direction that exposes it. A vertex
is entered only if two oracles give it: they come from different seeds, so they share no witness set and no line. The
vertices of the thesis, in `luroth_vertices.json`, are asked for first, and get in by the same rule.
"""

import argparse
import itertools
import json
import runpy
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

from fewnomial.runtime import Run
from fewnomial.tropical.degeneration import QUICK, Effort
from fewnomial.tropical.oracle import Oracle
from fewnomial.tropical.projection import Projection

HERE = Path(__file__).parent
DATA = HERE / "luroth_polytope.json"
EXAMPLE = runpy.run_path(str(HERE.parent / "examples" / "luroth.py"))
EXPONENTS = EXAMPLE["EXPONENTS"]
GROUP = [
    [EXPONENTS.index(tuple(e[k] for k in order)) for e in EXPONENTS]
    for order in itertools.permutations(range(3))
]
DIMENSION, BATCH, SCALE, TRIES = 12, 14, 10_000, 5
PATIENT = Effort(1000, 1e6, 2e5, 0)


def orbit(vector):
    return [tuple(vector[j] for j in permutation) for permutation in GROUP]


def all_of(representatives):
    return np.array(sorted({image for vertex in representatives for image in orbit(vertex)}))


def oracle_from(seed):
    run = Run.start(seed, 1)
    projection = Projection.of(EXAMPLE["coefficients"](), None, None, run)
    oracle = Oracle(projection.largest, projection.homogeneities, run)
    assert oracle.degree == 54
    return oracle


def deep_direction(vertex, vertices, rng):
    """The direction in a random box in which a vertex leads all the others by most. Paths end soonest there."""
    edges = vertices[(vertices != vertex).any(axis=1)] - vertex
    edges = edges / np.abs(edges).sum(axis=1, keepdims=True)
    rows, box = np.column_stack([edges, np.ones(len(edges))]), rng.uniform(0.2, 1, (16, 2)) * [-1, 1]
    found = linprog(-np.eye(16)[-1], rows, np.zeros(len(rows)), bounds=box, options={"presolve": False})
    return found.x[:-1] + 0.1 * found.x[-1] * rng.normal(size=15)


def whole(direction):
    return tuple(np.rint(SCALE * direction).astype(int).tolist())


class Search:
    def __init__(self, seed):
        stored = json.loads(DATA.read_text())["vertices"] if DATA.exists() else []
        self.confirmed = {tuple(vertex): tuple(direction) for vertex, direction in stored}
        self.thesis = {
            max(orbit(v)) for v in json.loads((HERE / "luroth_vertices.json").read_text())["representatives"]
        }
        self.tries = dict.fromkeys(sorted(self.thesis - self.confirmed.keys()), 0)
        self.seen_by = defaultdict(set)
        self.oracles = oracle_from(2 * seed), oracle_from(2 * seed + 1)
        self.rng, self.counts = np.random.default_rng(seed), Counter()

    def ask(self, number, directions, effort, kind):
        replies = self.oracles[number].ask(directions, effort, generic=True)
        for direction, reply in zip(directions, replies, strict=True):
            self.counts[kind] += 1
            if reply is None or not reply.is_vertex:
                self.counts[f"{kind}, unresolved"] += 1
                continue
            vertex, turned = max(zip(orbit(reply.minimum), orbit(direction), strict=True))
            self.seen_by[vertex].add(number)
            if len(self.seen_by[vertex]) == 2:
                self.confirmed.setdefault(vertex, turned)
                self.tries.pop(vertex, None)
            elif vertex not in self.confirmed:
                self.tries.setdefault(vertex, 0)

    def step(self):
        """Aim at the vertices that still lack an oracle's word, and if there are none, try random directions."""
        wanted = [v for v, tries in self.tries.items() if tries < TRIES * (8 if v in self.thesis else 1)][
            :BATCH
        ]
        if not wanted:
            self.ask(0, [whole(self.rng.normal(size=15)) for _ in range(4 * BATCH)], QUICK, "random")
        vertices, groups = all_of([*self.confirmed, *self.tries]), defaultdict(list)
        for vertex in wanted:
            self.tries[vertex] += 1
            hard = vertex in self.thesis and self.tries[vertex] > TRIES
            direction = whole(deep_direction(vertex, vertices, self.rng))
            groups[int(0 in self.seen_by[vertex]), hard].append(direction)
        for (number, hard), directions in groups.items():
            self.ask(number, directions, PATIENT if hard else QUICK, "aimed")
        self.save()

    def save(self):
        rows = ",\n".join(json.dumps(item, separators=(",", ":")) for item in sorted(self.confirmed.items()))
        head = {
            "about": "Vertices of the Lüroth polytope up to symmetry, each with a direction that it maximises.",
            "continue": "python benchmarks/luroth.py --minutes 60 --seed N",
            "coordinates": ["q" + "".join(map(str, e)) for e in EXPONENTS],
        }
        DATA.write_text(f'{json.dumps(head, ensure_ascii=False)[:-1]}, "vertices": [\n{rows}\n]}}\n')

    def report(self):
        vertices = all_of(self.confirmed)
        assert (vertices @ EXPONENTS == 72).all()
        beaten = sum(((vertices @ d >= np.dot(v, d)).sum() > 1) for v, d in self.confirmed.items())
        # No exponent is negative, so a coordinate hyperplane that holds enough vertices is a facet.
        faces = (vertices[column == 0] for column in vertices.T)
        facets = sum(np.linalg.matrix_rank(face - face[:1]) == DIMENSION - 1 for face in faces)
        print(f"{len(vertices):,} vertices in {len(self.confirmed):,} orbits; {facets} coordinate facets")
        print(
            f"{len(self.thesis & self.confirmed.keys())} of the thesis's {len(self.thesis)} orbits are among them"
        )
        print(f"{beaten} are matched or beaten by another in their direction")
        print(f"{len(self.tries)} more orbits were seen but not confirmed; calls: {dict(self.counts)}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--minutes", type=float, default=10, help="of CPU time")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    search = Search(options.seed)
    while time.process_time() < 60 * options.minutes:
        search.step()
    search.report()


if __name__ == "__main__":
    main()
