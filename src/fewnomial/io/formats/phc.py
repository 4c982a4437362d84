"""PHCpack's format: a count, then polynomials that each end in a semicolon, then free text."""

from __future__ import annotations

import re
from dataclasses import replace

from fewnomial.algebra.numbers import I
from fewnomial.algebra.parsing import Parser
from fewnomial.algebra.tokens import RESERVED, Notation, Source
from fewnomial.io.formats.reading import Reading, assembled
from fewnomial.runtime.lazy import pattern

_COUNTS = pattern(r"(?:\s|#[^\n]*+)*+([0-9]{1,9})(?:[^\S\n]++([0-9]{1,9}))?[^\S\n]*+(?:#[^\n]*+)?\n")


def is_phc(text: str) -> bool:
    return _COUNTS.match(text) is not None and ";" in re.sub(r"#[^\n]*", "", text)


def read_phc(source: Source) -> Reading:
    """Read the polynomials. Variables are ordered by first appearance, even in terms that cancel."""
    source = source.plain().blanked(r"#[^\n]*")
    counts = _COUNTS.match(source.text)
    if counts is None or int(counts[1]) == 0:
        raise source.error(0, "a PHCpack file starts with the number of equations")
    equations, places, start = [], [], counts.end()
    renamed = frozenset(f"{name}_" for name in RESERVED if name.isascii() and name != "sqrt")
    parser = Parser(source, 0, 0, Notation({"i": I, "I": I}, renamed, towers="refused"))
    for k in range(int(counts[1])):
        end = source.text.find(";", start)
        if end < 0:
            raise source.error(
                counts.start(1), f"{counts[1]} equations are announced, but only {k} end in ';'"
            )
        parser.move(start, end)
        places.append(parser.position)
        equations.append(parser.equation())
        parser.finish()
        start = end + 1
    if counts[2] and int(counts[2]) != len(parser.seen):
        raise source.error(
            counts.start(2), f"{counts[2]} unknowns are announced, but {len(parser.seen)} occur"
        )
    reading = Reading(assembled(parser, equations, list(parser.seen), {}), (), None, "PHCpack", tuple(places))
    if more := re.compile(r"\s*+([-+*/^().\w\s]++);").match(source.text, start):
        note = (
            f"{counts[1]} equations are announced, so what follows is not read, though it looks like another"
        )
        return replace(reading, notes=(source.remark(more.start(1), note),))
    return reading
