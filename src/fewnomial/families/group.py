"""The monodromy group of a family: how loops in the parameters permute the solutions."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.algebra.building import Names, SystemLike, Values
from fewnomial.algebra.permutations import PermutationGroup
from fewnomial.branched_covers.branch_points import branch_point_loops
from fewnomial.branched_covers.graph import far_parameters
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.certification.completeness import Completeness
from fewnomial.evaluation.clusters import overlapping_pairs
from fewnomial.families.family import Family, family, varied
from fewnomial.homotopies.parameter import USUAL, transport
from fewnomial.runtime import Progress, Run
from fewnomial.solving.members.generic import GenericMember
from fewnomial.solving.methods.monodromy import with_free_coefficients
from fewnomial.solving.steps import Method
from fewnomial.tracking.paths import Settings

# The search ends after so many loops in a row that add nothing: many where they are cheap.
_IDLE_PATHS, _FEWEST_IDLE, _MOST_IDLE = 3000, 20, 300
_PATHS_AT_ONCE = 256
_SPREADS = (0, 1, 0, 2, 0, 4, 1, 8)
_MAX_INEXACT_GENERATORS = 8
_DEGREE_FOR_LASSOS = 100


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class MonodromyGroup:
    """The group that the tracked loops generate. Unless it is `symmetric`, the whole group may be larger.

    It acts on the rows of `points`, the regular solutions at the parameter `values`. A generator is the row of the
    images of 0, 1, 2, ... `blocks` is a system of smallest blocks, and empty if the group is primitive or not
    transitive. `completeness` is that of the points.
    """

    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    values: ComplexArray
    points: ComplexArray
    generators: IntArray
    order: int
    orbits: tuple[tuple[int, ...], ...]
    blocks: tuple[tuple[int, ...], ...]
    loops: int
    completeness: Completeness
    seed: int
    seconds: float
    notes: tuple[str, ...]

    @property
    def degree(self) -> int:
        return len(self.points)

    @property
    def transitive(self) -> bool:
        return len(self.orbits) == 1

    @property
    def primitive(self) -> bool:
        return self.transitive and not self.blocks

    @property
    def symmetric(self) -> bool:
        return self.order == math.factorial(self.degree)

    @property
    def lower_bound(self) -> bool:
        """Whether the whole group may be larger."""
        return not self.symmetric or self.completeness == "incomplete"

    def __repr__(self) -> str:
        order = f"{self.order:,}" if self.order < 10**40 else f"about 1e{math.log10(self.order):.1f}"
        if self.blocks:
            action = f"transitive, with {len(self.blocks):,} blocks of {len(self.blocks[0]):,}"
        elif self.transitive:
            action = "primitive"
        else:
            action = f"not transitive, with orbits of {', '.join(str(len(orbit)) for orbit in self.orbits)}"
        lines = [f"A group of order {order} on {self.degree:,} solution{'s' * (self.degree != 1)}: {action}"]
        lines.append(
            "This is a lower bound: loops that were not tried may generate more."
            if self.lower_bound
            else "It is the full symmetric group."
        )
        if self.completeness == "incomplete":
            lines.append("INCOMPLETE: solutions may be missing, or the order too small.")
        lines.append(f"{self.loops:,} loops; {self.seconds:.3g} s, seed {self.seed}")
        return "\n".join([*lines, *(f"Note: {note}." for note in self.notes)])


def monodromy(
    system: SystemLike | Family,
    *,
    vary: Names | None = None,
    values: Values | None = None,
    method: Method = "auto",
    monodromy: MonodromyOptions | None = None,
    torus: bool = False,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> MonodromyGroup:
    """The monodromy (Galois) group of a `Family`, or of a system with the options of `family`.

    If no parameter varies, the coefficients do, and the solutions are those in the torus.

    >>> from fewnomial import system
    >>> group = monodromy(system("x^4 + a*x^2 + b", parameters="a b"), seed=1)
    >>> group.order, group.primitive, len(group.blocks)
    (8, False, 2)
    """
    began, run = time.perf_counter(), Run.start(seed, threads, progress, timeout)
    notes: list[str] = []
    if isinstance(system, Family):
        if vary is not None or values or method != "auto" or monodromy is not None or torus:
            raise system.system.error("the family is solved already, so it can't be changed")
        solved = system
    else:
        members = varied(system, values, vary)[1]
        if not members.parameters:
            plain = members.cleared()
            system, vary, values = with_free_coefficients(plain, plain.supports()), None, None
            notes.append(
                "no parameter varies, so the coefficients do, and the solutions are those in the torus"
            )
        solved = family(
            system,
            vary=vary,
            values=values,
            method=method,
            monodromy=monodromy,
            torus=torus,
            timeout=timeout,
            seed=run.seed,
            threads=threads,
            progress=progress,
        )
    if not solved.degree:
        raise solved.system.error(
            "; ".join(["a generic member has no regular solution to permute", *solved.notes])
        )
    run = solved._run(run.seed, threads, progress, None if run.deadline is None else _left(run.deadline))
    search = _Search(solved._generic, run)
    search.explore()
    group, loops, failures = search.group, search.loops, search.failures
    completeness = solved.completeness
    if failures > loops:
        completeness = "incomplete"
        notes.append(f"{failures:,} more loops lost a path, and were left out")
    if not group.exact:
        completeness = "incomplete"
        notes.append("the group is too large to be held, so its order is greater than the one given")
    return MonodromyGroup(
        variables=solved.system.variables,
        parameters=solved.parameters,
        values=solved.values,
        points=solved.points,
        generators=np.array(group.generators, np.int64).reshape(-1, solved.degree),
        order=group.order,
        orbits=tuple(map(tuple, group.orbits)),
        blocks=tuple(map(tuple, group.blocks())),
        loops=loops,
        completeness=completeness,
        seed=run.seed,
        seconds=time.perf_counter() - began,
        notes=(*notes, *solved.notes),
    )


def _left(deadline: float) -> float:
    return max(deadline - time.monotonic(), 1e-9)


class _Search:
    """Follows loops, and keeps the permutations that enlarge the group."""

    def __init__(self, generic: GenericMember, run: Run) -> None:
        self.generic, self.run, self.degree = generic, run, len(generic.kept)
        self.group = PermutationGroup(self.degree, [], run.rng)
        self.loops = self.failures = self._idle = 0

    def explore(self) -> None:
        """Random triangles until they stop adding anything, and then branch_point_loops."""
        patience = int(np.clip(_IDLE_PATHS // self.degree, _FEWEST_IDLE, _MOST_IDLE))
        square, run = self.generic.square, self.run
        while not self._done and self._idle < patience and self.failures < 2 * patience:
            spreads = run.rng.choice(_SPREADS, -(-_PATHS_AT_ONCE // max(self.degree, 16)))
            self._follow(
                np.array([[far_parameters(square, spread, run) for _ in range(2)] for spread in spreads])
            )
        if (
            not self._done
            and self.degree <= _DEGREE_FOR_LASSOS
            and len(polygons := branch_point_loops(square, self.generic.values, run))
        ):
            self._follow(polygons)

    @property
    def _done(self) -> bool:
        group = self.group
        return group.is_symmetric or (not group.exact and len(group.generators) >= _MAX_INEXACT_GENERATORS)

    def _follow(self, polygons: ComplexArray) -> None:
        run = self.run
        for corners, found in zip(polygons, _permutations(self.generic, polygons, USUAL, run), strict=True):
            if self._done:
                return
            if found is None:
                self.failures += 1
            elif found in self.group:
                self.loops, self._idle = self.loops + 1, self._idle + 1
            # One jump of a path could put a false element in, so a new one has to come out twice.
            elif (again := _permutations(self.generic, corners[None], USUAL.careful(), run)[0]) is None or (
                again != found
            ).any():
                self.failures += 1
            else:
                self.group = PermutationGroup(
                    self.degree, [*self.group.generators, found], run.rng, run.check_time
                )
                self.loops, self._idle = self.loops + 1, 0
        run.report("loops", self.loops)


def _permutations(
    generic: GenericMember, corners: ComplexArray, settings: Settings, run: Run
) -> list[IntArray | None]:
    """For each loop from the generic values through its corners, its permutation; None if a path is lost."""
    base, base_radii = generic.roots.points[generic.kept], generic.roots.radii[generic.kept]
    degree = len(base)
    stops = [
        generic.values,
        *(np.repeat(corners[:, j], degree, axis=0) for j in range(corners.shape[1])),
        generic.values,
    ]
    points = np.tile(base, (len(corners), 1))
    for start, target in pairwise(stops):
        found = transport(generic.square, points, start, target, run, settings)
        if len(lost := np.flatnonzero(~found.passed & np.isfinite(points).all(axis=1))):
            first, last = (values if values.ndim == 1 else values[lost] for values in (start, target))
            again = transport(generic.square, points[lost], first, last, run, settings.careful())
            found.points[lost], found.radii[lost] = again.points, again.radii
        points = np.where(found.passed[:, None], found.points, np.nan)
    rows = np.flatnonzero(found.passed)
    pairs = overlapping_pairs(np.vstack([base, points[rows]]), np.vstack([base_radii, found.radii[rows]]))
    pairs = pairs[(pairs[:, 0] < degree) & (pairs[:, 1] >= degree)]
    images = np.full(len(points), -1)
    images[rows[pairs[:, 1] - degree]] = pairs[:, 0]
    for row in images.reshape(-1, degree):
        # A single lost path ends where no other does.
        if (row < 0).sum() == 1:
            row[row < 0] = np.setdiff1d(np.arange(degree), row)[0]
    return [
        row if np.array_equal(np.sort(row), np.arange(degree)) else None for row in images.reshape(-1, degree)
    ]
