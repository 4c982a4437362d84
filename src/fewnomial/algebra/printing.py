"""Terms and expression graphs in the syntax of a system file."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from fewnomial.algebra.expansion import Monomial, Terms
from fewnomial.algebra.graph import Node, parts_under
from fewnomial.algebra.numbers import format_number, summands

_DEEPEST_BRACKETS = 20


@lru_cache(maxsize=4096)
def natural_key(name: str) -> tuple[tuple[str | int, ...], str]:
    """Sorts x2 before x10."""
    parts = re.split(r"([0-9]{1,18})", name)
    return tuple(int(part) if k % 2 else part for k, part in enumerate(parts)), name


def in_display_order(terms: Terms) -> Terms:
    def order(monomial: Monomial) -> tuple[int, list[tuple[object, int]]]:
        return -sum(e for _, e in monomial), sorted((natural_key(name), -e) for name, e in monomial)

    return {monomial: terms[monomial] for monomial in sorted(terms, key=order)}


def format_terms(terms: Terms, spellings: Mapping[str, str] | None = None, decimals: bool = False) -> str:
    """In the order given. `spellings` replaces names, and for `decimals` see `format_number`."""
    pieces = []
    for monomial, coefficient in terms.items():
        number = format_number(coefficient, decimals)
        if len(summands(coefficient)) > 1:
            number = f"({number})"
        size = number.removeprefix("-")
        ordered = sorted(monomial, key=lambda item: natural_key(item[0]))
        factors = [(spellings.get(x, x) if spellings else x) + f"^{e}" * (e != 1) for x, e in ordered]
        pieces.append(" + " if size == number else " - ")
        pieces.append("*".join(factors if factors and size == "1" else [size, *factors]))
    if not pieces:
        return "0"
    pieces[0] = pieces[0].strip(" +")
    return "".join(pieces)


def written_out(nodes: Sequence[Node], decimals: bool = False) -> tuple[list[str], list[str]]:
    """Lines `name := ...` for the parts that are used more than once, and the text of each node."""
    parts = parts_under(nodes)
    uses = Counter(x for node in (*nodes, *parts.values()) for m in node.terms for x, _ in m)
    prefix = "sub"
    while any(name.startswith(prefix) for name in uses):
        prefix += "_"
    spellings: dict[str, str] = {}
    depths: dict[str, int] = {}
    shared: list[str] = []
    for name, part in parts.items():
        text = format_terms(in_display_order(part.terms), spellings, decimals)
        depths[name] = 1 + max((depths[x] for x in part.parts), default=0)
        if uses[name] == 1 and depths[name] < _DEEPEST_BRACKETS:
            spellings[name] = f"({text})"
        else:
            spellings[name], depths[name] = f"{prefix}{len(shared) + 1}", 0
            shared.append(f"{spellings[name]} := {text}")
    return shared, [format_terms(in_display_order(node.terms), spellings, decimals) for node in nodes]
