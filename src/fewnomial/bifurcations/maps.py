"""`bifurcation_map`: the critical curves in a plane of two parameters, joined from diagrams in the first."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from fewnomial.algebra.building import SystemLike, Values
from fewnomial.bifurcations.diagram import diagram_of
from fewnomial.bifurcations.matching import matched
from fewnomial.bifurcations.options import BifurcationOptions
from fewnomial.bifurcations.problem import Model, Ranges, as_ranges
from fewnomial.bifurcations.result import BifurcationMap, CriticalCurve, Diagram, Kind, Region
from fewnomial.errors import InputError
from fewnomial.evaluation.clusters import first_of_each_cluster
from fewnomial.networks.network import Network
from fewnomial.runtime import Progress, Run, time_limited


@time_limited
def bifurcation_map(
    system: SystemLike | Network,
    vary: Ranges,
    *,
    positive: bool = False,
    dynamics: bool = False,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> BifurcationMap:
    """Find the fold, Hopf and other critical curves over the ranges of two parameters, and the regions between them.

    The critical values of the first parameter are found as by `bifurcation`, at values of the second that lie closer
    together wherever the diagram changes.

    >>> cusp = bifurcation_map(["a + b*x - x^3"], {"a": (-3, 3), "b": (-1, 2)})
    >>> [region.count for region in cusp.regions], [curve.kind for curve in cusp.curves]
    ([1, 3], ['fold'])
    """
    began, run = time.perf_counter(), Run.start(seed, threads, progress, timeout)
    across, up = as_ranges(vary, 2, run)
    if across.name == up.name:
        raise InputError(f"{up.name} is given two ranges")
    model, options = (
        Model.of(system, values, [across, up], positive, dynamics),
        run.options(BifurcationOptions),
    )
    width, done = float(across.high - across.low), itertools.count(1)

    @cache
    def diagram(share: Fraction) -> Diagram:
        run.report("slices", next(done))
        return diagram_of(model.with_value(up.name, up.at(share)), across, run.quiet(), with_branches=False)

    def after(low: Fraction, high: Fraction, depth: int) -> Iterator[Fraction]:
        if depth < options.slice_halvings and _differ(
            diagram(low), diagram(high), options.slice_move * width
        ):
            yield from after(low, (low + high) / 2, depth + 1)
            yield from after((low + high) / 2, high, depth + 1)
        else:
            yield high

    # The ends and other simple values are often special, so the slices stay just off them.
    margin = Fraction(1, 4099)
    first = [margin + (1 - 3 * margin) * Fraction(k, options.slices) for k in range(options.slices + 1)]
    shares = [first[0], *(share for pair in itertools.pairwise(first) for share in after(*pair, 0))]
    levels, diagrams = [float(up.at(share)) for share in shares], [*map(diagram, shares)]
    gaps = [gap for found in diagrams for gap in found.gaps][:1]
    return BifurcationMap(
        (across.name, up.name),
        model.positive,
        tuple(_curves(levels, diagrams)),
        tuple(_regions(levels, diagrams)),
        np.array(levels),
        tuple(tuple(found.intervals) for found in diagrams),
        "incomplete" if gaps else "expected",
        run.seed,
        time.perf_counter() - began,
        tuple(
            dict.fromkeys([*gaps, *(note for found in diagrams for note in (*found.searched, *found.notes))])
        ),
    )


def _differ(a: Diagram, b: Diagram, move: float) -> bool:
    counts = [
        [(i.count, i.stable) for i in found.intervals] + [c.kind for c in found.critical] for found in (a, b)
    ]
    return counts[0] != counts[1] or any(
        abs(c.value - d.value) > move for c, d in zip(a.critical, b.critical, strict=True)
    )


def _curves(levels: Sequence[float], diagrams: Sequence[Diagram]) -> Iterator[CriticalCurve]:
    kinds: dict[Kind, None] = dict.fromkeys(c.kind for found in diagrams for c in found.critical)
    ends = diagrams[0].intervals[0].lower, diagrams[0].intervals[-1].upper
    for kind in kinds:
        rows = [sorted({c.value for c in found.critical if c.kind == kind}) for found in diagrams]
        links: dict[tuple[int, int], list[tuple[int, int]]] = {
            (k, j): [] for k, row in enumerate(rows) for j in range(len(row))
        }
        for k, pair in enumerate(itertools.pairwise(rows)):
            for (side, i), (other, j) in _joined(*pair, ends):
                links[k + side, i].append((k + other, j))
                links[k + other, j].append((k + side, i))
        # Open curves are walked from one of their ends, and what is left then is closed.
        for start in sorted(links, key=lambda node: len(links[node])):
            path = [start] if start in links else []
            while path and (onward := links.get(path[-1])):
                links[following := onward.pop()].remove(path[-1])
                path.append(following)
            for node in path:
                links.pop(node, None)
            if path:
                yield CriticalCurve(kind, np.array([(rows[k][j], levels[k]) for k, j in path]))


def _joined(
    below: list[float], above: list[float], ends: tuple[float, float]
) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """Links between the values of two slices, 0 and 1. Two neighbours that have no partners turn into each other."""
    costs = np.abs(np.subtract.outer(below, above)).reshape(len(below), len(above))
    pairs = matched(costs)
    yield from (((0, i), (1, j)) for i, j in pairs.items())
    for side, row, paired in ((0, below, pairs.keys()), (1, above, pairs.values())):
        left = [j for j in range(len(row)) if j not in paired]
        while len(left) > 1:
            i, j = left[:2]
            if j == i + 1 and row[j] - row[i] < (row[i] - ends[0]) + (ends[1] - row[j]):
                yield (side, i), (side, left.pop(1))
            left.pop(0)


def _regions(levels: Sequence[float], diagrams: Sequence[Diagram]) -> Iterator[Region]:
    """Intervals of neighbouring slices with the same numbers are one region if they overlap or keep their order."""
    cells = [(k, j) for k, found in enumerate(diagrams) for j in range(len(found.intervals))]
    place, pairs = {cell: number for number, cell in enumerate(cells)}, []
    for k, (a, b) in enumerate(itertools.pairwise(found.intervals for found in diagrams)):
        numbers = [[(i.count, i.stable) for i in row] for row in (a, b)]
        for i, j in itertools.product(range(len(a)), range(len(b))):
            overlap = a[i].lower < b[j].upper and b[j].lower < a[i].upper
            alone = all(row.count(numbers[0][i]) == 1 for row in numbers)
            if numbers[0][i] == numbers[1][j] and (i == j if numbers[0] == numbers[1] else overlap or alone):
                pairs.append((place[k, i], place[k + 1, j]))
    firsts = first_of_each_cluster(len(cells), np.array(pairs, np.int64).reshape(-1, 2))
    for first in np.unique(firsts):
        members = [
            (levels[k], diagrams[k].intervals[j]) for k, j in itertools.compress(cells, firsts == first)
        ]
        bottom, top = members[0][0], members[-1][0]
        level, widest = max(members, key=lambda m: (m[1].upper - m[1].lower) * min(m[0] - bottom, top - m[0]))
        yield Region(((widest.lower + widest.upper) / 2, level), widest.count, widest.stable)
