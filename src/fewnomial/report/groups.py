"""A monodromy group as text for a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fewnomial.algebra.permutations import cycles
from fewnomial.families.group import MonodromyGroup

_SHOWN_IN_FULL = 64


def group_text(group: MonodromyGroup) -> str:
    """The solutions are numbered from 1."""
    if group.degree > _SHOWN_IN_FULL:
        return f"{group!r}\n\n--json gives the {len(group.generators)} generators, the orbits and the blocks."
    lines = ["Generators:"] * bool(len(group.generators))
    lines += ["  " + _sets((c for c in cycles(g) if len(c) > 1), "({})", "") for g in group.generators]
    if group.blocks:
        lines.append("Blocks: " + _sets(group.blocks, "{{{}}}", " "))
    if not group.transitive:
        lines.append("Orbits: " + _sets(group.orbits, "{{{}}}", " "))
    return "\n\n".join(filter(None, [repr(group), "\n".join(lines)]))


def _sets(sets: Iterable[Sequence[int]], form: str, gap: str) -> str:
    return gap.join(form.format(" ".join(str(point + 1) for point in points)) for points in sets)
