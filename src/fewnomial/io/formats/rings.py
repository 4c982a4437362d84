"""The dialects of Macaulay2 and Singular, in which a ring gives the field, the unknowns and their order."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

from fewnomial.algebra.limits import VARIABLES
from fewnomial.algebra.numbers import PI, Exact, I
from fewnomial.algebra.tokens import Notation, Source
from fewnomial.io.formats.dialects import Dialect
from fewnomial.io.formats.reading import declare, foreign_names, pieces, statement

_FIELD = r"QQ|ZZ(?: *+/ *+\(?[0-9]{1,30}\)?)?|GF *+\(?[0-9]{1,30}\)?|[RC]{2}(?:_[0-9]++)?"
_NAMED_FIELD = statement(rf"(?P<name>\w++) *+:?= *+(?P<field>{_FIELD})")
_RING_OVER = (
    r"(?m)(?:^|(?<=;))[ \t]*+(?:\w++ *+:?= *+)?\(?(?:frac *+\(?)?(?P<field>{field})\)?"
    r"(?: *+\[(?P<parameters>[^\[\]]*+)\]\){{0,2}})?? *+\[(?P<variables>[^\[\]]*+)\](?!\)* *\[)(?P<rest>[^;\n]*+)"
)
_HARMLESS_OPTION = r"(?:Monomial(?:Order|Size)|Degrees|DegreeRank|Heft|Weights) *=>|\w+ *=> *false$"
_MACAULAY2_SETUP = statement(
    r"restart|(?:needs|load)Package *+\(?\"\w++\"\)?|(?:(?:gens|gb|dim|codim|degree|toString) ++)++\w++"
)
_SINGULAR_RING = statement(
    r"ring ++\w++ *+= *+(?P<field>\w++|\([^()]*+\)) *+,\s*+(?P<variables>\((?:[^()]|\([^()]*+\))*+\)|\w++"
    r"(?:\([0-9.]++\))?) *+,\s*+(?P<order>[\w(), ]++)"
)
_SINGULAR_SETUP = statement(r"LIB *+\"[\w.]++\"|option\(\w*+\)|short *= *[01]|quit|exit")


def macaulay2(source: Source) -> Dialect:
    source = source.blanked(
        r"--[^\n]*|(?s:-\*.*?\*-)|(?m:^[io][0-9]++ (?:: (?:Ideal|PolynomialRing)[^\n]*+|[:=]))"
    )
    fields = {match["name"]: match["field"] for match in re.finditer(_NAMED_FIELD, source.text)}
    source = source.blanked(_NAMED_FIELD).blanked(_MACAULAY2_SETUP)
    form = _RING_OVER.format(field="|".join([_FIELD, *fields]))
    variables: dict[str, Exact | None] = {}
    parameters: dict[str, Exact | None] = {}
    modulus = None
    if ring := _only_ring(source, form):
        if ring["rest"].strip():
            cause = "only a polynomial ring is read; write the relations of a quotient into the ideal"
            raise source.error(ring.start("rest"), cause)
        for group, known in (("parameters", parameters), ("variables", variables)):
            for name, position in _generators(source, *ring.span(group)) if ring[group] else ():
                declare(known, name, position, source, variables, parameters)
        if size := re.match(r"(?:ZZ|GF)\D*([0-9]+)", fields.get(ring["field"], ring["field"])):
            modulus = int(size[1])
    elif fields:
        raise source.error(0, "the field has no ring; declare one such as R = kk[x, y]")
    unit = frozenset() if variables or parameters else frozenset({"I_"})
    return Dialect(
        source.blanked(form),
        "Macaulay2",
        Notation({"pi": PI}, unit, precisions=True, towers="left"),
        {"ii": I},
        assigns=True,
        variables=variables,
        parameters=parameters,
        modulus=modulus,
    )


def singular(source: Source) -> Dialect:
    source = source.blanked(r"(?s:/\*.*?\*/)|//[^\n]*|(?m:^[ \t]*+>)").blanked(_SINGULAR_SETUP)
    if minimal := re.search(r"\bminpoly\b", source.text):
        raise source.error(
            minimal.start(), "minpoly is not read; make it an equation, and its root an unknown"
        )
    printed = r"(?m)^[ \t]*+\w++\[[0-9]++\]="
    variables: dict[str, Exact | None] = {}
    parameters: dict[str, Exact | None] = {}
    ring = _only_ring(source, _SINGULAR_RING)
    modulus, constants = _singular_ring(source, ring, variables, parameters) if ring else (None, {})
    # Singular prints x2y where every name is one letter, and x^2*y otherwise.
    short = bool(ring) or not re.search(r"[*^]|[A-Za-z](?:[01](?![0-9])|\()", source.text)
    notes: tuple[str, ...] = ()
    if short and not ring and (power := re.search(r"[A-Za-z][0-9]", source.text)):
        notes = (
            source.remark(power.start(), "without a ring, x2y is read as Singular's short form of x^2*y"),
        )
    listed = re.search(printed, source.text) is not None
    source = source.blanked(_SINGULAR_RING).blanked(printed, ";")
    return Dialect(
        source if listed else source.blanked(r"\n"),
        "Singular",
        Notation({}, frozenset() if ring else frozenset({"I_"}), towers="left", short=short),
        constants,
        assigns=True,
        separators=(";",),
        variables=variables,
        parameters=parameters,
        modulus=modulus,
        notes=notes,
    )


def _only_ring(source: Source, form: str) -> re.Match[str] | None:
    rings = list(itertools.islice(re.finditer(form, source.text), 2))
    if len(rings) > 1:
        raise source.error(rings[1].start(), "this is a second ring; give one ring and one ideal")
    return rings[0] if rings else None


def _singular_ring(
    source: Source,
    ring: re.Match[str],
    variables: dict[str, Exact | None],
    parameters: dict[str, Exact | None],
) -> tuple[int | None, dict[str, Exact]]:
    """Declare the ring's names, and give its characteristic and its name for the imaginary unit."""
    if local := re.search(r"\b[lLdDwW]s\b", ring["order"]):
        raise source.error(
            ring.start("order"), f"{local[0]} makes a local ring; use a global order such as dp"
        )
    spans = {}
    for group in ("field", "variables"):
        start, end = ring.span(group)
        spans[group] = (start + 1, end - 1) if source.text[start] == "(" else (start, end)
    kind, *others = list(pieces(source.text, *spans["field"])) or [spans["field"]]
    field, constants = source.text[slice(*kind)], dict[str, Exact]()
    if field == "complex":
        last = source.text[slice(*others[-1])] if others else "0"
        constants["i" if last.isdigit() else last] = I
    elif field not in ("real", "QQ", "integer"):
        if not re.fullmatch(r"[0-9]{1,30}", field):
            raise source.error(kind[0], "expected a characteristic, real or complex")
        for name, position in (pair for span in others for pair in _generators(source, *span)):
            declare(parameters, name, position, source)
    for name, position in _generators(source, *spans["variables"]):
        declare(variables, name, position, source, parameters)
    return (int(field) or None) if field.isdigit() else None, constants


def _generators(source: Source, start: int, end: int) -> Iterator[tuple[str, int]]:
    """Names, ranges such as a..d, x_(1,1)..x_(2,3) and x(1..4), and options that leave the ring as it is."""
    for first, last in pieces(source.text, start, end):
        text = source.text[first:last]
        if "=>" in text:
            if not re.match(_HARMLESS_OPTION, text):
                option = text.partition("=>")[0].strip()
                raise source.error(
                    first, f"the option {option} is not read; only commutative polynomial rings are"
                )
            continue
        if ".." not in text:
            yield from foreign_names(source, first, last)
            continue
        if indexed := re.fullmatch(r"([^\W\d]\w*+)\(([0-9]{1,9})\.\.([0-9]{1,9})\)", text):
            ends = [f"{indexed[1].removesuffix('_')}_{index}" for index in indexed.groups()[1:]]
        else:
            dots = first + text.index("..")
            spans = ((first, dots), (dots + 2, last))
            ends = [name for span in spans for name, _ in foreign_names(source, *span)]
        if not (names := list(_between(ends, source, first))):
            raise source.error(first, "this range runs backwards, so it holds no variable")
        yield from ((name, first) for name in names)


def _between(ends: list[str], source: Source, position: int) -> Iterator[str]:
    if len(ends) == 2 and all(re.fullmatch("[a-zA-HJ-Z]", name) for name in ends):
        letters = map(chr, range(ord(ends[0]), ord(ends[1]) + 1))
        return (name + "_" * (name == "I") for name in letters if name.isalpha())
    shapes = {re.sub(r"[0-9]{1,9}", "{}", name) for name in ends}
    if len(ends) != 2 or len(shapes) != 1:
        raise source.error(position, "a range of variables is written a..d or x_1..x_4")
    lows, highs = (map(int, re.findall(r"[0-9]{1,9}", name)) for name in ends)
    ranges, count = [range(low, high + 1) for low, high in zip(lows, highs, strict=True)], 1
    for indices in ranges:
        VARIABLES.check(count := count * max(len(indices), 1), source.name)
    return itertools.starmap(shapes.pop().format, itertools.product(*ranges))
