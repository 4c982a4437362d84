"""Systems in the strictest form of each format. What a format can't say is refused, never rounded or dropped."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from fewnomial.algebra.numbers import Exact, Rational, format_number, gaussian_parts, parts_of
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.runtime.lazy import pattern

_BERTINI_WORDS = (
    r"(?i:i|e|pi|sin|cos|tan|exp|log|sqrt|input|config|end|constant|(?:sub)?function|parameter|random(?:_real)?"
    r"|(?:path)?variable|(?:hom_)?variable_group)"
)
_ALLOWED = {
    "phc": pattern(r"(?!pi$|Sqrt$)[A-DF-HJ-Za-df-hj-z][A-Za-z0-9_]{0,79}"),
    "bertini": pattern(rf"(?!{_BERTINI_WORDS}$)[A-Za-z][A-Za-z0-9_]*"),
    "msolve": pattern(r"[A-Za-z][A-Za-z0-9_]*"),
}


def renaming(names: Sequence[str], to: str) -> dict[str, str]:
    """A name for each that the format allows: itself if possible, or spelled in ASCII, or with a v in front.

    >>> renaming(["x", "e1", "α", "ve1"], "phc")
    {'x': 'x', 'e1': 've1_2', 'α': 'alpha', 've1': 've1'}
    """
    allowed, taken, found = _ALLOWED[to], set(names), {}
    for name in names:
        found[name] = name
        if not allowed.fullmatch(name):
            words = (c if c.isascii() else unicodedata.name(c, "u").split()[-1].lower() for c in name)
            stem = re.sub(r"\W", "", "".join(words))[:70]
            stem = stem if allowed.fullmatch(stem) else f"v{stem}"
            tries = itertools.chain([stem], (f"{stem}_{k}" for k in itertools.count(2)))
            found[name] = next(candidate for candidate in tries if candidate not in taken)
            taken.add(found[name])
    return found


def write_phc(given: System) -> tuple[str, dict[str, str]]:
    """The text and the names in it, as from the other writers."""
    system, names = _prepared(given.substituted(), "phc", "PHCpack", lambda c: gaussian_parts(c) is not None)
    lines = [_text(f, _phc_number) for f in system.equations]
    # PHCpack orders the variables as they appear, so terms that cancel put them in order.
    if list(dict.fromkeys(re.findall(r"\b(?!i\b)[A-Za-z]\w*", " ".join(lines)))) != list(system.variables):
        rest = f" {lines[0].replace('-', '- ', 1)}" if lines[0][0] == "-" else f" + {lines[0]}"
        lines[0] = " + ".join(system.variables) + "".join(f" - {name}" for name in system.variables) + rest
    counts = dict.fromkeys([len(lines), len(system.variables)])
    return " ".join(map(str, counts)) + "\n" + "".join(f" {line};\n" for line in lines), names


def write_msolve(given: System, modulus: int | None = None) -> tuple[str, dict[str, str]]:
    """Modulo a prime the coefficients are residues, since msolve misreads fractions and long integers there."""
    system, names = _prepared(
        given.substituted(), "msolve", "msolve", lambda c: parts_of(c).keys() == {(1, 0)}
    )
    equations = [_residues(f, modulus) for f in system.equations] if modulus else system.equations
    body = ",\n".join(str(f).replace(" ", "") for f in equations)
    return f"{','.join(system.variables)}\n{modulus or 0}\n{body}\n", names


def _residues(f: Polynomial, modulus: int) -> Polynomial:
    fractions = {monomial: parts_of(c)[1, 0] for monomial, c in f.terms.items()}
    return Polynomial(
        {m: c.numerator * pow(c.denominator, -1, modulus) % modulus for m, c in fractions.items()}
    )


def write_bertini(given: System) -> tuple[str, dict[str, str]]:
    """Parameters without a value stay, for a parameter homotopy."""

    def writable(c: Exact) -> bool:
        return all(abs(r) == 1 and k >= 0 for r, k in parts_of(c))

    system, names = _prepared(given.substituted(keep_free=True), "bertini", "Bertini", writable)
    stem = "f"
    while any(re.fullmatch(rf"{stem}[0-9]+", name) for name in names.values()):
        stem += "f"
    functions = {f"{stem}{k}": f for k, f in enumerate(system.equations, 1)}
    lines = ["CONFIG", *["ParameterHomotopy: 1;"] * bool(system.parameters), "END;", "INPUT"]
    declarations = {"variable_group": system.variables, "parameter": system.parameters, "function": functions}
    lines += [f"{keyword} {', '.join(listed)};" for keyword, listed in declarations.items() if listed]
    lines += [
        f"{name} = {_text(f, lambda c: format_number(c).replace('pi', 'Pi'))};"
        for name, f in functions.items()
    ]
    return "\n".join([*lines, "END;\n"]), names


def _prepared(
    system: System, to: str, program: str, writable: Callable[[Exact], bool]
) -> tuple[System, dict[str, str]]:
    if system.objective or not system.equations or not system.variables:
        cause = "an objective" if system.objective else "a system without equations or unknowns"
        raise system.error(f"{program}'s format can't express {cause}")
    if excluded := system.cleared().nonzero:
        raise system.error(
            f"{program}'s format can't say that {str(excluded[0])[:60]} is nonzero; in place of a denominator, "
            "a negative power or 'nonzero: g', add an unknown t and the equation t*g = 1"
        )
    for c in (c for f in system.equations for c in f.terms.values() if not writable(c)):
        raise system.error(
            f"{program}'s format can't express the coefficient {format_number(c)[:60]} exactly"
        )
    names = renaming([*system.variables, *system.parameters], to)
    return replace(
        system,
        equations=tuple(_renamed(system.equations, names)),
        variables=tuple(names[name] for name in system.variables),
        parameters={names[name]: None for name in system.parameters},
    ), names


def _renamed(polynomials: Iterable[Polynomial], names: Mapping[str, str]) -> Iterable[Polynomial]:
    for f in polynomials:
        yield Polynomial({tuple(sorted((names[x], e) for x, e in m)): c for m, c in f.terms.items()})


def _text(f: Polynomial, write_number: Callable[[Exact], str]) -> str:
    pieces = []
    for monomial, c in f.terms.items():
        number = write_number(c) if len(parts_of(c)) == 1 else f"({write_number(c)})"
        size, factors = number.removeprefix("-"), [x if e == 1 else f"{x}^{e}" for x, e in monomial]
        pieces += [
            " + " if size == number else " - ",
            "*".join([size] * (size != "1" or not factors) + factors),
        ]
    return pieces[0].strip(" +") + "".join(pieces[1:]) if pieces else "0"


def _phc_number(c: Exact) -> str:
    re, im = parts_of(c).get((1, 0), 0), parts_of(c).get((-1, 0), 0)
    if not im:
        return _phc_rational(re)
    if not re:
        return f"{_phc_rational(im)}*i"
    return f"{_phc_rational(re)} {'+' if im > 0 else '-'} {_phc_rational(max(im, -im))}*i"


def _phc_rational(value: Rational) -> str:
    """Long integers overflow PHCpack's reader, so they are written, with all their digits, as decimals."""
    top, bottom = value.numerator, value.denominator
    if max(abs(top), bottom) < 10**9:
        return str(value)
    places = bottom.bit_length()
    if 10**places % bottom == 0:
        return _scientific(top * (10**places // bottom), -places)
    return f"{_scientific(top, 0)}/{_scientific(bottom, 0)}"


def _scientific(integer: int, exponent: int) -> str:
    digits = str(Decimal(abs(integer)))
    return f"{'-' * (integer < 0)}{digits[0]}.{digits[1:].rstrip('0') or 0}E{exponent + len(digits) - 1:+03}"
