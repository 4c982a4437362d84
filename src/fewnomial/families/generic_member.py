"""The solutions of a generic member, and what they tell about all members.

The parameter continuation theorem: if the isolated solutions of a generic member of a square family are regular,
then paths from them reach every isolated solution of any member, as often as its multiplicity.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.algebra.building import Names, SystemLike, Values, as_name, as_names, as_system
from fewnomial.algebra.system import System
from fewnomial.branched_covers.incidence import has_only_dominant_components, is_irreducible, root_bound
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.errors import InputError
from fewnomial.evaluation.discs import Enclosures, overlapping_pairs
from fewnomial.evaluation.scaling import coefficient_height, shifted
from fewnomial.homotopies.parameter import Cover
from fewnomial.runtime import Run
from fewnomial.solving.answer import Completeness
from fewnomial.solving.isolated import Method, isolated_roots

_MODULAR_WORK = 500_000
# Random values are unlikely to come closer than so many bits to a degenerate member.
_CHANCE_BITS = 10


@dataclass(frozen=True, eq=False)
class GenericMember:
    """The certified roots of the cover's square system at generic `values`, in the cover's scale.

    `irregular` counts the further isolated roots, which are singular or beyond doubles; paths can't start there.
    `completeness` is that of a member with as many distinct regular roots as there are here, and if `finite`,
    such a member has no curves either.
    """

    cover: Cover
    values: ComplexArray
    roots: Enclosures
    irregular: int
    completeness: Completeness
    method: str
    reason: str
    notes: tuple[str, ...] = ()
    finite: bool = False

    def __len__(self) -> int:
        return len(self.roots.points)

    @cached_property
    def kept(self) -> IntArray:
        """The rows that also satisfy the equations that were mixed in."""
        return np.flatnonzero(~self.cover.sides(self.roots.points, self.roots.radii, self.values)[0])

    @cached_property
    def zeros(self) -> IntArray:
        """For each variable, in how many of the kept solutions it vanishes."""
        counts: IntArray = (np.abs(self.roots.points) <= self.roots.radii)[self.kept].sum(axis=0)
        return counts


def varied(system: SystemLike, values: Values | None, vary: Names | None) -> tuple[System, System]:
    """The system with `values`, and its family: only the parameters that vary, with their values as defaults."""
    given = as_system(system, values)
    fixed = {as_name(name) for name in values or ()}
    names = [name for name in given.parameters if name not in fixed] if vary is None else as_names(vary)
    given.with_values(dict.fromkeys(names, 0))
    used = {name for f in given.equations + given.nonzero for name in f.names}
    for name, value in given.parameters.items():
        if value is None and name in used and name not in names:
            raise given.error(
                f"parameter {name} neither varies nor has a value; "
                f"give one with --set {name}=VALUE (in Python, values=...)"
            )
    opened = replace(given, parameters={**given.parameters, **dict.fromkeys(names)}, objective=None)
    defaults = {name: given.parameters[name] for name in names}
    return given, replace(opened.substituted(keep_free=True), parameters=defaults)


def uses_monodromy(method: Method, options: MonodromyOptions | None) -> bool:
    if options is not None and not isinstance(options, MonodromyOptions):
        raise InputError(f"monodromy takes a MonodromyOptions, not {options!r}")
    if options is not None and method not in ("auto", "monodromy"):
        raise InputError(f"a start pair, a count and symmetries are for the method monodromy, not {method}")
    return options is not None or method == "monodromy"


def generic_fibre(
    cover: Cover, given: System, run: Run, method: Method, options: MonodromyOptions | None
) -> GenericMember:
    """`given` has the values of the parameters, for a start pair and symmetries to refer to."""
    if uses_monodromy(method, options):
        return _by_monodromy(cover, given, options or MonodromyOptions(), run)
    values = cover.random_parameters(run)
    bits = coefficient_height(cover.system.equations + cover.system.nonzero) + _CHANCE_BITS
    answer = isolated_roots(cover.member(values), run, method, coefficient_height=bits)
    kept = answer.roots.take(answer.roots.kept)
    points = kept.points[kept.multiplicities == 1]
    roots = distinct_roots(
        cover, shifted(points, answer.target.shifts) if answer.target else points, values, run
    )
    completeness: Completeness = "incomplete" if answer.completeness == "incomplete" else "expected"
    notes = tuple(f"for a generic member, {note}" for note in answer.notes)
    if answer.curves:
        notes += ("a generic member also has infinitely many solutions, on curves or surfaces",)
    irregular = len(kept) - len(roots.points)
    return GenericMember(cover, values, roots, irregular, completeness, answer.method, answer.reason, notes)


def distinct_roots(cover: Cover, points: ComplexArray, values: ComplexArray, run: Run) -> Enclosures:
    """Those of the points that can be certified, and that doubles tell from all others."""
    found = cover.certified(points, values, run)
    rows = np.flatnonzero(found.passed)
    rows = np.delete(rows, overlapping_pairs(found.points[rows], found.radii[rows]).ravel())
    return Enclosures(found.points[rows], found.radii[rows], found.residuals[rows])


def examined(fibre: GenericMember, run: Run) -> GenericMember:
    """With what a root bound and the shape of the family prove about every member that has all its roots."""
    cover = fibre.cover
    if fibre.irregular or fibre.completeness == "incomplete":
        return fibre
    bezout = math.prod(cover.degrees)
    proved = len(fibre) == bezout or len(fibre) == root_bound(cover, len(fibre), run)
    plain = len(fibre) > 0 and (len(fibre) == bezout or is_irreducible(cover))
    finite = plain or has_only_dominant_components(cover, run)
    return replace(fibre, completeness="proved" if proved and not cover.extra else "expected", finite=finite)


def _by_monodromy(cover: Cover, given: System, options: MonodromyOptions, run: Run) -> GenericMember:
    from fewnomial.branched_covers.search import search
    from fewnomial.ideals.shape import modular_shape

    found = search(cover, given, options, run, root_bound(cover, 0, run))
    roots = distinct_roots(cover, found.points, found.values, run)
    whole, reason, notes, count = found.whole, found.reason, found.notes, len(found.points)
    if found.stop != "bound":
        shape = modular_shape(cover.member(found.values), run.quiet(), budget=_MODULAR_WORK)
        if shape is not None and shape.dimension <= 0:
            whole = shape.degree == count
            if whole:
                reason += ", confirmed modulo a prime"
                notes = tuple(note for note in notes if note not in found.doubts)
            else:
                notes = (
                    f"a count modulo a prime gives a generic member {shape.degree:,} solutions with multiplicity, "
                    f"but the loops found {count:,}; the other methods don't depend on loops",
                )
    completeness: Completeness = "expected" if whole and len(roots.points) == count else "incomplete"
    return GenericMember(cover, found.values, roots, 0, completeness, "monodromy", reason, notes)
