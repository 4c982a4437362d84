"""The stored form of a monomial map: exact, and with the description of its translates."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from fewnomial.algebra.numbers import format_number
from fewnomial.algebra.parsing import parse_number
from fewnomial.algebra.system import System
from fewnomial.toric.families import Family
from fewnomial.toric.incidence import mask_of
from fewnomial.toric.maps import MonomialMap
from fewnomial.toric.radicals import ONE, Radical
from fewnomial.toric.relations import Cosets, Relation, Sparse
from fewnomial.toric.strata import Stratum
from fewnomial.varieties.monomial_component import MonomialComponent, Translates


def encode(component: MonomialComponent) -> dict[str, object]:
    """A coefficient is its turn and its powers, and a vector is its pairs of a variable's number and an entry."""
    family = component.stratum.family
    fields: dict[str, object] = {
        "degree": component.degree,
        "multiplicity": component.multiplicity,
        "coefficients": [c and _radical_fields(c) for c in component.image.coefficients],
        "kernel": [list(column.items()) for column in component.image.kernel],
    }
    if family.cosets.twists:
        fields["twists"] = [[order, list(v.items())] for order, v in family.cosets.twists]
        fields["exceptions"] = list(map(_relation_fields, family.exceptions))
        fields["relations"] = _relation_fields(family.relations)
    return fields


def decode(stored: Mapping[str, Any], system: System) -> MonomialComponent:
    group = decode_group(stored, system)
    return MonomialComponent(system, _image(stored, system), group.stratum)


def decode_group(stored: Mapping[str, Any], system: System) -> Translates:
    """The map that is stored becomes the first of the translates."""
    image, n = _image(stored, system), len(system.variables)
    twists = [(_positive(order), _sparse(v, n)) for order, v in stored.get("twists", ())]
    exceptions = tuple(_relations(exception, n) for exception in stored.get("exceptions", ()))
    cosets = Cosets({j: c for j, c in enumerate(image.coefficients) if c}, image.kernel, twists)
    zeros = mask_of(j for j, c in enumerate(image.coefficients) if c is None)
    relations = _relations(stored.get("relations", ()), n)
    family = Family(system.variables, zeros, relations, cosets, exceptions)
    multiplicity = None if stored["multiplicity"] is None else _positive(stored["multiplicity"])
    return Translates(system, Stratum(family, _positive(stored["degree"]), multiplicity))


def _image(stored: Mapping[str, Any], system: System) -> MonomialMap:
    coefficients = tuple(None if c is None else _radical(c) for c in stored["coefficients"])
    if len(coefficients) != len(system.variables):
        raise ValueError("a monomial map needs a coefficient for each variable")
    kernel = tuple(_sparse(column, len(coefficients)) for column in stored["kernel"])
    return MonomialMap(system.variables, coefficients, kernel)


def _relation_fields(relations: Iterable[Relation]) -> list[object]:
    return [[list(u.items()), _radical_fields(c)] for u, c in relations]


def _relations(fields: Iterable[Any], n: int) -> list[Relation]:
    return [Relation(_sparse(u, n), _radical(c)) for u, c in fields]


def _radical_fields(c: Radical) -> list[object]:
    return [format_number(c.turn), sorted([format_number(base), format_number(e)] for base, e in c.powers)]


def _radical(fields: Any) -> Radical:
    turn, powers = fields
    if (turn, powers) == ("0", []):
        return ONE
    bases = [(parse_number(base, "a coefficient"), _fraction(e)) for base, e in powers]
    if not all(base for base, _ in bases):
        raise ValueError("a coefficient is a power of 0")
    return Radical(frozenset(bases), _fraction(turn) % 1)


def _fraction(text: str) -> Fraction:
    if not isinstance(value := parse_number(text, "an exponent"), int | Fraction):
        raise ValueError(f"{text} is not a fraction")
    return Fraction(value)


def _sparse(pairs: Iterable[Any], n: int) -> Sparse:
    vector = {operator.index(j): operator.index(e) for j, e in pairs}
    if not all(0 <= j < n and e for j, e in vector.items()):
        raise ValueError("an exponent is 0, or belongs to no variable")
    return vector


def _positive(number: Any) -> int:
    if (whole := operator.index(number)) < 1:
        raise ValueError(f"{number} is not above 0")
    return whole
