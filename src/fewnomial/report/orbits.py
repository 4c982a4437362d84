"""Exact solutions as text for a terminal."""

from __future__ import annotations

from collections.abc import Iterator

from fewnomial.report.tables import number_text
from fewnomial.solving.symbolic.orbits import ExactSolutions, Orbit

_SHOWN_DEGREE = 12
_LONGEST_LINE = 400


def exact_text(result: ExactSolutions, minimal_polynomials: bool = False) -> str:
    sections = ("\n".join(_lines(result, orbit, minimal_polynomials)) for orbit in result.orbits)
    return "\n\n".join([repr(result), *sections])


def _lines(result: ExactSolutions, orbit: Orbit, minimal_polynomials: bool) -> Iterator[str]:
    names, shown = result.solutions.variables, orbit.degree <= _SHOWN_DEGREE
    yield f"Degree {orbit.degree}" + f", multiplicity {orbit.multiplicity}" * (orbit.multiplicity > 1) + ":"
    forms = {k: [x.closed_form for x in result[k].values()] for k in orbit.solutions} if shown else {}
    if not shown or not all(map(all, forms.values())):
        polynomial, *coordinates = map(_shortened, orbit.strings())
        yield f"  {orbit.unknown} is a root of {polynomial}"
        yield from (f"  {name} = {text}" for name, text in zip(names, coordinates, strict=True))
    if minimal_polynomials:
        yield from (f"  {x} is a root of {f}" for x, f in zip(names, orbit.minimal_polynomials, strict=True))
    for k, texts in forms.items():
        values = zip(names, texts, result.solutions.points[k].tolist(), strict=True)
        yield f"  #{k + 1}: " + ", ".join(
            f"{x} = {form}" if form else f"{x} ≈ {number_text(z)}" for x, form, z in values
        )


def _shortened(text: str) -> str:
    if len(text) <= _LONGEST_LINE:
        return text
    return f"{text[:60]}... ({len(text):,} characters; --json gives all)"
