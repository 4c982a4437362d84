"""The monodromy group of a family: how loops in the parameters permute the solutions."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.algebra.building import Names, SystemLike, Values, as_system
from fewnomial.algebra.generic import with_free_coefficients
from fewnomial.branched_covers.group import GroupSearch
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.certification.completeness import Completeness
from fewnomial.families.family import Family, family, varied
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.solving.steps import Method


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


@time_limited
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
        members = as_system(varied(system, values, vary)[1])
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
    generic = solved._generic
    roots = generic.roots.take(generic.kept)
    search = GroupSearch(generic.square, generic.values, roots.points, roots.radii, run)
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
