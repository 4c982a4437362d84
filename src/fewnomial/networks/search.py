"""Steady states by a numerical search, for rates that are beyond a complete method. Each one is certified.

From random starts, pseudo-transient continuation (Kelley and Keyes, "Convergence analysis of pseudo-transient
continuation") follows the dynamics to stable states, and Newton's method reaches any. The states that are known are
then deflated (Farrell, Birkisson and Funke, "Deflation techniques for finding distinct solutions of nonlinear partial
differential equations"). All of it works on the logarithms of the concentrations, for many starts at once.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.balls import precision
from fewnomial.networks.faces import Face, face_of, largest_siphon
from fewnomial.networks.findings import Findings, bits_for
from fewnomial.networks.graph import as_double
from fewnomial.networks.options import NetworkOptions
from fewnomial.networks.states import Flow
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

# Newton's method is cut off at a step of a factor e^2, and gives up a start that has left its scale by e^200.
_MAX_STEP, _MAX_DRIFT = 2, 200
_FIRST_BITS = 128
_RESIDUAL, _SAME, _NO_RANK, _FULL_RANK = 1e-11, 1e-6, 1e-11, 1e-7


class Search:
    """Adds to the findings, within one budget. Starts are drawn around the end of the flow, or the initial state."""

    def __init__(self, found: Findings, flow: Flow | None, run: Run) -> None:
        self._found, self._kinetics, self._run = found, found.kinetics, run
        self._options = run.options(NetworkOptions)
        self._work = float(self._options.search_work)
        kinetics = self._kinetics
        scale = np.array([as_double(x) for x in kinetics.initial or [0] * len(kinetics.species)])
        if flow is not None and flow.outcome in ("settles", "slows down", "keeps moving"):
            scale = np.where(flow.point > 0, flow.point, scale)
        known = (scale > 0) & np.isfinite(scale)
        self._scale = np.where(known, scale, np.exp(np.log(scale[known]).mean()) if known.any() else 1)
        self._ceiling = np.full(len(scale), 1e250)
        for law in kinetics.laws:
            for k, c in enumerate(law[:-1] if law[-1] > 0 and min(law) >= 0 else ()):
                self._ceiling[k] = min(self._ceiling[k], as_double(Fraction(law[-1]) / c) if c else np.inf)

    def polished(self, point: RealArray) -> RealArray | None:
        """The steady state next to a point, with as many of its zeros as form a siphon."""
        zero = largest_siphon(self._kinetics, frozenset(np.flatnonzero(point == 0).tolist()))
        if (point < 0).any() or (face := face_of(self._kinetics, zero)) is None:
            return None
        start = self._on(face, np.where(point > 0, point, 1e-12 * self._scale)[None])
        for end in self._newton(face, start, np.zeros(1)):
            if (np.abs(end - point) <= 100 * self._options.flow_agreement * point)[point > 0].all():
                return np.asarray(end)
        return None

    def add_settled(self, point: RealArray) -> None:
        """A steady state that the flow reached. It is listed even if it can't be certified."""
        face = face_of(self._kinetics, frozenset(np.flatnonzero(point == 0).tolist()))
        if face is not None and not self._add(face, point):
            if dimension := self._dimension(face, point):
                self._found.add_continuum(point, dimension, False)
            else:
                self._found.add_state([flint.arb(x) for x in point.tolist()], None, False, 1)

    def sample(self, zero: frozenset[int]) -> tuple[RealArray, int, bool] | None:
        """A point of a continuum with just these zeros, its dimension, and whether that is certified."""
        if (face := face_of(self._kinetics, zero)) is None:
            return None
        for count in (2, self._options.search_starts // 4):
            for point in self._newton(face, self._starts(face, count), np.zeros(count))[:3]:
                if (free := len(face.support) - face.equations.size) and face.certified(point, 64):
                    return point, free, True
                if dimension := self._dimension(face, point):
                    return point, dimension, False
        return None

    def run(self, nonnegative: bool) -> None:
        """Search the interior, and then the faces of siphons while the budget lasts."""
        self._search(frozenset(), self._options.search_rounds)
        for zero in self._siphons() if nonnegative else ():
            self._search(zero, 2)

    def _siphons(self) -> Iterator[frozenset[int]]:
        """The largest, and those that are left as one species after another is allowed."""
        pending = deque([frozenset(range(len(self._kinetics.species)))])
        seen, absent = {frozenset[int]()}, self._kinetics.absent
        pending.appendleft(absent)
        while pending and self._work > 0:
            self._run.check_time()
            self._work -= 10 * len(self._kinetics.graph.nodes) ** 0.5 * len(self._kinetics.species)
            if (zero := largest_siphon(self._kinetics, pending.popleft())) not in seen:
                seen.add(zero)
                pending += [zero - {k} for k in sorted(zero - absent)]
                yield zero

    def _search(self, zero: frozenset[int], rounds: int) -> None:
        if (face := face_of(self._kinetics, zero)) is None:
            return
        if face.equations.size < len(face.support):
            if self._found.continuum_with(zero) is None and (sample := self.sample(zero)) is not None:
                self._found.add_continuum(*sample)
            return
        count, tried = self._options.search_starts, list[RealArray]()
        for number in range(rounds):
            known = [s.point for s in self._found.states if {*np.flatnonzero(s.point == 0).tolist()} == zero]
            starts = self._starts(face, count)
            if len(known) > 1:
                # Between two stable states there is often an unstable one.
                pairs, share = (
                    self._run.rng.choice(known, (2, count // 2)),
                    self._run.rng.random((count // 2, 1)),
                )
                starts[: count // 2] = share * pairs[0] + (1 - share) * pairs[1] * 1.01
            damping = np.where(np.arange(count) >= count // 2, float(number % 2 == 0), 0)
            for point in self._newton(face, starts, damping, known):
                if self._work > -self._options.search_work / 2 and not any(
                    np.allclose(point, other, _SAME, 0) for other in tried
                ):
                    tried.append(point)
                    self._add(face, point)
            if self._work <= 0:
                return

    def _add(self, face: Face, point: RealArray) -> bool:
        """Whether the point is certified, or was listed before."""
        found = self._found
        if any(np.allclose(point, state.point, _SAME, 0) for state in found.states):
            return True
        self._work -= 30 * face.equations.cost + 5 * len(face.support) ** 3
        if free := len(face.support) - face.equations.size:
            if certified := face.certified(point, 64) is not None:
                found.add_continuum(point, free, True)
            return certified
        for bits in (_FIRST_BITS, bits_for(found.digits)):
            if (balls := face.certified(point, bits)) is None:
                return False
            with precision(bits):
                if (stable := found.linearization.stable(balls)) is not None:
                    break
        if balls and not any(
            all(x.overlaps(y) for x, y in zip(balls, other, strict=True)) for other in found.balls
        ):
            found.add_state(balls, stable, True, 1)
        return True

    def _dimension(self, face: Face, point: RealArray) -> int:
        """Of the steady states near a point, as numerical evidence: the rank drops, and one can move that way."""
        with np.errstate(all="ignore"):
            matrix = face.linearised(point[None])[1][0]
        if not np.isfinite(matrix).all():
            return 0
        _, values, directions = np.linalg.svd(matrix)
        rank = int((values > _FULL_RANK).sum())
        if rank == len(face.support) or (values[rank:] > _NO_RANK).any():
            return 0
        moved = point.copy()
        moved[face.support] *= np.exp(0.05 * directions[-1])
        ends = self._newton(face, moved[None], np.zeros(1))
        return (len(face.support) - rank) * any(not np.allclose(end, point, 1e-3, 0) for end in ends)

    def _on(self, face: Face, points: RealArray) -> RealArray:
        points[:, sorted(face.zero)] = 0
        return points

    def _starts(self, face: Face, count: int) -> RealArray:
        spreads = np.resize([0.3, 1.5, 3, 6], (count, 1))
        draws = self._run.rng.standard_normal((count, len(self._scale) + 1))
        logarithms = spreads * (draws[:, 1:] + draws[:, :1] * (np.arange(count)[:, None] % 3 == 2))
        points = self._scale * np.exp(logarithms)
        return self._on(face, points / (1 + points / self._ceiling))

    def _newton(
        self, face: Face, points: RealArray, damping: RealArray, deflated: list[RealArray] | None = None
    ) -> RealArray:
        """The starts that converge. A start's `damping` is its inverse time step, which shrinks with each step.

        With a list of `deflated` states, this is part of the search for regular ones, and ends with its budget.
        """
        regular = deflated is not None
        support, ends = face.support, [points[:0]]
        diagonal = np.arange(len(face.moving)), [support.index(k) for k in face.moving]
        roots = np.log(np.array(deflated)[:, support]) if deflated else np.empty((0, len(support)))
        points, was_small = points.copy(), np.zeros(len(points), bool)
        with np.errstate(all="ignore"):
            for _ in range(self._options.search_steps):
                self._run.check_time()
                self._work -= 100 + 1.5 * face.equations.cost + len(points) * (2 + len(support) ** 2 / 30)
                values, matrices = face.linearised(points)
                small = np.abs(values).max(axis=1, initial=0) < _RESIDUAL
                drift = np.abs(np.log(points[:, support] / self._scale[support])).max(axis=1, initial=0)
                sound = np.isfinite(matrices).all(axis=(1, 2)) & (drift < _MAX_DRIFT)
                ends.append(points[small & was_small & sound])
                if not (going := sound & ~(small & was_small)).any() or (regular and self._work < 0):
                    break
                points, values, matrices = points[going], values[going], matrices[going]
                damping, was_small = 0.75 * damping[going], small[going]
                matrices[:, diagonal[0], diagonal[1]] -= damping[:, None] * ~was_small[:, None]
                steps = -_solved(matrices, values, regular)
                plain = (damping > 0) | was_small
                steps *= np.where(plain, 1, _deflation(np.log(points[:, support]), steps, roots))[:, None]
                points[:, support] *= np.exp(steps.clip(-_MAX_STEP, _MAX_STEP))
        return np.concatenate(ends)


def _solved(matrices: RealArray, values: RealArray, regular: bool) -> RealArray:
    """Unless the matrices are expected to be regular, the shortest solutions in the sense of least squares."""
    if regular:
        with suppress(np.linalg.LinAlgError):
            return np.linalg.solve(matrices - 1e-15 * np.eye(len(values.T)), values[:, :, None])[
                :, :, 0
            ].astype(float)
    return (np.linalg.pinv(matrices, _NO_RANK / 100) @ values[:, :, None])[:, :, 0].astype(float)


def _deflation(points: RealArray, steps: RealArray, roots: RealArray) -> RealArray:
    """The factor by which Newton's step changes if the equations are multiplied by 1 + 1/|x - root|^2 for each root."""
    offsets = points[:, None] - roots
    squares = (offsets**2).sum(axis=2)
    slope = (-2 * (offsets @ steps[:, :, None])[:, :, 0] / (squares * (1 + squares))).sum(axis=1)
    factors: RealArray = np.nan_to_num(1 / (1 - slope), nan=1)
    return factors
