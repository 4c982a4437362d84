"""Lists of points as PHCpack and Bertini write them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from fewnomial.algebra.tokens import Source
from fewnomial.io.formats.point_tables import REAL, Point, Row, decimal_pair, table_points
from fewnomial.io.formats.writing import renaming
from fewnomial.runtime.lazy import pattern

_PAIR = pattern(rf"\s*+({REAL})\s++({REAL})\s*+;?\s*+")
_PHC_POINT = "the solution for t"
_PHC_HEAD = pattern(r"(?m)^[ \t]*+([0-9]{1,12})[ \t]++([0-9]{1,9})\s*?\n[ \t]*+=====")
_PHC_COORDINATE = pattern(rf"\s*+([^\s:]++)[ \t]*+:[ \t]*+({REAL})[ \t]++({REAL})(?!\S)")
_RULE = "=" * 75


def read_points(source: Source, variables: Sequence[str]) -> list[Point]:
    """The points, with their coordinates in the order of the variables."""
    source = source.plain()
    if _PHC_POINT in source.text or _PHC_HEAD.search(source.text):
        return _phc_points(source, variables)
    if re.match(r"\s*+[0-9]{1,12}[ \t]*+\n(?:[ \t]*+\n|\Z)", source.text) or source.text.strip() == "0":
        return _bertini_points(source, len(variables))
    return table_points(source, variables)


def _phc_points(source: Source, variables: Sequence[str]) -> list[Point]:
    """The last list of the file: `phc -b` writes those of its start system first."""
    text, heads = source.text, list(_PHC_HEAD.finditer(source.text))
    if not heads:
        raise source.error(
            text.find(_PHC_POINT), "a list of PHCpack's starts with its length and its dimension"
        )
    head = heads[-1]
    if re.search(r"(?i)generat(?:ing|ors)[^\n]*\s*\Z", text[max(head.start() - 200, 0) : head.start()]):
        raise source.error(head.start(), "this list has only one point of each orbit of a symmetry")
    if int(head[2]) != len(variables):
        raise source.error(
            head.start(2), f"the points have {head[2]} coordinates, but there are {len(variables)} variables"
        )
    written = {new: name for name, new in renaming(variables, "phc").items()} | {
        name: name for name in variables
    }
    points: list[Point] = []
    for start in re.compile(rf"{_PHC_POINT}\s*+:").finditer(text, head.end()):
        position, found = start.end(), {}
        for _ in variables:
            line = _PHC_COORDINATE.match(text, position)
            if line is None:
                raise source.error(position + 1, "expected a coordinate, as 'name : real imaginary'")
            name = written.get(line[1], written.get(f"{line[1]}_"))
            if name is None or name in found:
                raise source.error(
                    line.start(1), f"{line[1]} is not a variable of the system, or is given twice"
                )
            found[name], position = decimal_pair(line[2], line[3]), line.end()
        if not re.compile(r"\s*+==").match(text, position):
            raise source.error(position, "this point is cut short, or has too many coordinates")
        points.append([found[name] for name in variables])
    if len(points) != int(head[1]):
        raise source.error(head.start(1), f"{head[1]} points are announced, but {len(points)} follow")
    return points


def _bertini_points(source: Source, size: int) -> list[Point]:
    """A count, and a block of lines for each point."""
    blocks = re.finditer(r"\S[^\n]*+(?:\n[ \t]*+\S[^\n]*+)*+", source.text)
    count = next(blocks)
    points: list[Point] = []
    for block in blocks:
        point = []
        for line in re.finditer(r"[^\n]+", block[0]):
            if not (pair := _PAIR.fullmatch(line[0])):
                raise source.error(block.start() + line.start(), "expected a real and an imaginary part")
            point.append(decimal_pair(pair[1], pair[2]))
        if len(point) != size:
            raise source.error(
                block.start(), f"this point has {len(point)} coordinates, but there are {size} variables"
            )
        points.append(point)
    if len(points) != (announced := int(count[0].strip())):
        raise source.error(count.start(), f"{announced} points are announced, but {len(points)} follow")
    return points


def write_phc_list(variables: Sequence[str], rows: Iterable[Row], count: int) -> Iterator[str]:
    """The names are those of `write_phc`. The fields err and rco are not computed, and are 0."""
    names = renaming(variables, "phc").values()
    yield f"THE SOLUTIONS :\n{count} {len(variables)}\n{_RULE}\n"
    for k, row in enumerate(rows, 1):
        yield f"solution {k} :\nt :  1.00000000000000E+00   0.00000000000000E+00\n"
        yield f"m : {row.multiplicity}\n{_PHC_POINT} :\n"
        for name, parts in zip(names, row.point, strict=True):
            yield f" {name} : {'  '.join(_scientific(part).upper() for part in parts)}\n"
        yield f"== err :  0.000E+00 = rco :  0.000E+00 = res :  {row.residual:.3E} ==\n"


def write_bertini_list(rows: Iterable[Row], count: int) -> Iterator[str]:
    """A root of multiplicity m is listed m times, as Bertini does."""
    yield f"{count}\n"
    for row in rows:
        lines = "".join(f"{_scientific(a).strip()} {_scientific(b).strip()}\n" for a, b in row.point)
        yield from itertools.repeat(f"\n{lines}", row.multiplicity)


def _scientific(number: str) -> str:
    """With the digits that it has, as d.ddde+xx."""
    mantissa, _, scale = number.lstrip("-").lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    digits = (whole + decimals).lstrip("0")
    exponent = int(scale or 0) + len(digits) - len(decimals) - 1 if digits else 0
    sign = "-" if digits and number[0] == "-" else " "
    return f"{sign}{digits[:1] or 0}.{digits[1:].ljust(14, '0')}e{exponent:+03}"
