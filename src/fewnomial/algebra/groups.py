"""Groups of variables, and groups that are points of projective space."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from fewnomial.algebra.expansion import Terms
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System

_Groups = Sequence[Sequence[str]]


def with_groups(system: System, groups: _Groups = (), projective: _Groups = ()) -> System:
    """Each projective group gets a chart: a linear equation that picks one point on each line through the origin.

    Its coefficients are long and arbitrary, but the same on every reading, so that a result can be repeated.
    """
    listed = [name for group in (*groups, *projective) for name in group]
    for name in listed:
        if name not in system.variables or listed.count(name) > 1:
            raise system.error(
                f"{name} is in two groups"
                if name in system.variables
                else f"{name} is in a group, but is no variable"
            )
    draw, charts = random.Random(0), []
    for group in projective:
        if len(group) < 2:
            raise system.error("a projective group has at least two variables")
        for k, f in enumerate(system.equations + system.nonzero, 1):
            if not _is_homogeneous(f, frozenset(group)):
                subject = f"equation {k}" if k <= len(system.equations) else "something that must be nonzero"
                raise system.error(f"{subject} is not homogeneous in the projective group {', '.join(group)}")
        terms = (
            Polynomial.variable(name) * Fraction(int(2**31 * (1 + draw.random())), 2**32) for name in group
        )
        charts.append(Polynomial.sum(terms) - 1)
    return replace(
        system,
        equations=(*system.equations, *charts),
        groups=tuple(map(tuple, groups)),
        projective=tuple(map(tuple, projective)),
    )


def partition(system: System) -> tuple[tuple[str, ...], ...]:
    """The user's groups, with one more for the other variables; empty if there are no groups."""
    groups = (*system.groups, *system.projective)
    rest = tuple(name for name in system.variables if not any(name in group for group in groups))
    return (*groups, rest) if groups and rest else groups


def _is_homogeneous(f: Polynomial, group: frozenset[str]) -> bool:
    def degrees(terms: Terms, parts: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
        """The least and the greatest."""
        sums = [
            [sum(e * (parts[x][k] if x in parts else x in group) for x, e in m) for m in terms]
            for k in (0, 1)
        ]
        return min(sums[0], default=0), max(sums[1], default=0)

    return len(set(f.graph.folded(degrees))) == 1 or len(set(degrees(f.terms, {}))) == 1
