"""Notes on readings that the grammar allows, but that the shape of the system makes doubtful."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from fewnomial.algebra.parsing import Parser
from fewnomial.algebra.system import System
from fewnomial.algebra.tokens import splittings
from fewnomial.io.formats.dialects import Dialect
from fewnomial.io.formats.lines import Layout
from fewnomial.io.formats.reading import PLAIN, USUAL_LABEL

_CONSTANT_ELSEWHERE = {"i": "I", "j": "I", "ii": "I", "PI": "pi"}
_MEANINGS = {"Pi": "the number pi", "im": "the imaginary unit", "i": "the imaginary unit"}


def doubts(
    parser: Parser, system: System, dialect: Dialect, layout: Layout, left_sides: Mapping[str, int]
) -> Iterator[str]:
    """`left_sides` has the names that stand alone before an equals sign."""
    remark, seen = parser.source.remark, parser.seen
    for name, position in parser.constants_used.items():
        if name in dialect.constants and dialect.name in (PLAIN, "MATLAB"):
            meaning = _MEANINGS.get(name, _MEANINGS["i"])
            yield remark(position, f"{name} is read as {meaning}; if it is an unknown, declare it")
    if parser.notation.declared:
        return
    if "E" in seen and (dialect.name in ("Mathematica", "SymPy") or "**" in parser.source.text):
        yield remark(seen["E"], "E is read as an unknown, not as Euler's number")
    if layout.doubtful and len(system.equations) > len(system.variables):
        rule = "a line that ends in an operator always goes on in the next"
        yield remark(layout.doubtful[0], f"this line is read as a new equation; {rule}")
    is_terse = not any(sign in parser.source.text for sign in "*^ ")
    if is_terse and len({name[0] for name in seen if re.fullmatch(r"[a-z][2-9]", name)}) == len(seen) > 1:
        name = next(iter(seen))
        yield remark(seen[name], f"{name} is read as an unknown; for a power, write {name[0]}^{name[1]}")
    elif len(system.variables) > len(system.equations):
        for name, message in _surplus_unknowns(parser, left_sides):
            yield remark(seen[name], message)


def _surplus_unknowns(parser: Parser, left_sides: Mapping[str, int]) -> Iterator[tuple[str, str]]:
    """For each way in which something else may have become an unknown, the first such name."""
    seen, text = parser.seen, parser.source.text
    names, lengths = frozenset(seen), sorted(set(map(len, seen)))
    labels = (
        name for name, place in left_sides.items() if USUAL_LABEL.fullmatch(name) and seen.get(name) == place
    )
    if name := next(labels, None):
        yield name, f"{name} is read as an unknown; if it is a label, write '{name} := ...'"
    for name in seen:
        if ways := splittings(name, names, lengths):
            yield name, f"{name} is read as one unknown; for a product, write {'*'.join(ways[0])}"
            break
    if name := next((name for name in seen if name in _CONSTANT_ELSEWHERE), None):
        yield name, f"{name} is read as an unknown; for the constant, write {_CONSTANT_ELSEWHERE[name]}"
    if name := next((name for name in seen if name[:2] == "S_" and text.startswith("S(", seen[name])), None):
        yield name, f"S({name[2:]}) is read as the unknown {name}, not as SymPy's number"
    letters = {letter for name in seen if name.isalpha() for letter in name}
    powers = (name for name in seen if re.fullmatch(r"[a-z][2-9]", name) and name[0] in letters)
    if "^" not in text and "**" not in text and (name := next(powers, None)):
        yield name, f"{name} is read as an unknown; for a power, write {name[0]}^{name[1]}"
