"""The steady-state equations on a face of the orthant, for numerical methods: some species are 0, the rest positive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.balls import Ball, BallMatrix, RealBall, precision
from fewnomial.certification.krawczyk import isolate
from fewnomial.errors import InputError
from fewnomial.networks.graph import Jacobian
from fewnomial.networks.kinetics import Kinetics
from fewnomial.networks.subspaces import Rows, echelon, has_one_sign, independent_rows
from fewnomial.runtime.lazy import flint


@dataclass(frozen=True, slots=True)
class Face:
    """`equations` are the rates of change of the species in `moving`, then conservation laws, all independent.

    They are fewer than the species in `support` if the face has conservation laws of its own.
    """

    support: list[int]
    zero: frozenset[int]
    moving: list[int]
    equations: Jacobian

    def linearised(self, points: RealArray) -> tuple[RealArray, RealArray]:
        """For each row of concentrations of all species, the values and their derivatives by the logarithms.

        Each equation is divided by its sensitivity, so that its value is the relative change that would mend it.
        """
        values, matrices = self.equations.in_doubles(points)
        matrices = matrices[:, :, self.support] * points[:, None, self.support]
        sizes = np.abs(matrices).sum(axis=2) + np.abs(values)
        sizes[sizes == 0] = 1
        return values / sizes, matrices / sizes[:, :, None]

    def certified(self, point: RealArray, bits: int) -> list[RealBall] | None:
        """Balls near the point that are proved to hold a regular positive solution, or None.

        If there are fewer equations than species, some species keep their values. By the implicit function theorem the
        solution then lies on a manifold, with one dimension for each of those.
        """
        from scipy.linalg import qr

        with np.errstate(all="ignore"):
            matrix = self.linearised(point[None])[1][0]
        if not np.isfinite(matrix).all():
            return None
        pivots = qr(matrix, mode="r", pivoting=True)[1][: len(matrix)] if len(matrix) else []
        system = _Scaled(
            self.equations, [flint.acb(x) for x in point.tolist()], [self.support[k] for k in pivots]
        )
        box = isolate(system, [flint.acb(1)] * len(matrix), bits) if len(matrix) else []
        if box is None or not all(x.imag.contains(0) for x in box):
            return None
        with precision(bits + 64):
            balls = [x.real for x in system.point(box)]
            defined = all(x.is_finite() for x in self.equations.in_balls(system.point(box))[0])
        return balls if defined and all(balls[k] > 0 for k in self.support) else None


@dataclass(frozen=True, slots=True)
class _Scaled:
    """The equations in the factors by which the `free` species differ from their values at `centre`."""

    equations: Jacobian
    centre: Sequence[Ball]
    free: Sequence[int]

    def point(self, factors: Sequence[Ball]) -> list[Ball]:
        moved = dict(zip(self.free, factors, strict=True))
        return [x * moved[k] if k in moved else x for k, x in enumerate(self.centre)]

    def linearised(self, inputs: Sequence[Ball]) -> tuple[list[Ball], BallMatrix]:
        values, entries = self.equations.in_balls(self.point(inputs))
        matrix, column = flint.acb_mat(len(values), len(inputs)), {k: j for j, k in enumerate(self.free)}
        for (i, k), entry in entries.items():
            if k in column:
                matrix[i, column[k]] = entry * self.centre[k]
        return values, matrix


def largest_siphon(kinetics: Kinetics, zero: frozenset[int]) -> frozenset[int]:
    """The most of these species that stay 0 once they all are, leaving out any without which a rate is undefined."""
    while zero:
        if (changes := _changes_without(kinetics, zero)) is None:
            defined: frozenset[int] = frozenset()
            for k in sorted(zero):
                defined |= {k} if _changes_without(kinetics, defined | {k}) is not None else set()
            zero = defined
        elif (staying := frozenset(k for k in zero if changes[k] == kinetics.graph.zero)) != zero:
            zero = staying
        else:
            break
    return zero


def _changes_without(kinetics: Kinetics, zero: frozenset[int]) -> list[int] | None:
    graph = kinetics.graph
    try:
        return graph.copied(graph, kinetics.rates_of_change, dict.fromkeys(zero, graph.zero))
    except InputError:
        return None


def face_of(kinetics: Kinetics, zero: frozenset[int]) -> Face | None:
    """None if these species are no siphon, or if a conservation law shows that their face misses the class."""
    graph, support = kinetics.graph, [k for k in range(len(kinetics.species)) if k not in zero]
    laws = [[*(law[k] for k in support), -law[-1]] for law in kinetics.laws]
    combined: Rows = [*laws, *echelon(laws).values()]
    if any(has_one_sign(filter(None, law)) for law in combined):
        return None
    if (changes := _changes_without(kinetics, zero)) is None or any(changes[k] != graph.zero for k in zero):
        return None
    used = [j for j in range(len(kinetics.rates)) if any(row[j] for row in kinetics.changes)]
    rates = graph.copied(graph, [kinetics.rates[j] for j in used], dict.fromkeys(zero, graph.zero))
    live = [j for j, rate in zip(used, rates, strict=True) if rate != graph.zero]
    moving = kinetics.independent(live, zero)
    outputs = [changes[k] for k in moving]
    outputs += [graph.combination(laws[k], [*support, graph.one]) for k in independent_rows(laws)]
    return Face(support, zero, moving, Jacobian(graph, outputs)) if len(outputs) <= len(support) else None
