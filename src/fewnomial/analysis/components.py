"""The steps for curves and larger sets: the components, and the short polynomials that vanish on them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from fewnomial.analysis.job import Job
from fewnomial.analysis.result import Finding, Passage
from fewnomial.analysis.words import CERTAINTY, absence, counted, listed, noted, number, with_formulas
from fewnomial.errors import UndecidedError
from fewnomial.sparse_relations.finding import relations as search
from fewnomial.varieties.component import Component, Decomposition
from fewnomial.varieties.decompose import decompose

_DESCRIBED = 12
_LISTED = 500
_FEW_MONOMIALS = 60
_FIELDS = ("dimension", "degree", "multiplicity", "binomial", "zero_coordinates", "parametrization")
_NOUNS = {0: "point", 1: "curve", 2: "surface"}


def components(job: Job) -> Iterator[Finding]:
    """The JSON lists the first ones, and `omitted` counts the rest."""
    result = _decomposition(job)
    kinds: Counter[tuple[int, int]] = Counter()
    for component, count in result.groups():
        kinds[component.dimension, component.degree] += count
    summary = "; ".join(_kind(*kind, count) for kind, count in islice(kinds.items(), _DESCRIBED))
    summary += "; and others" * (len(kinds) > _DESCRIBED)
    text = f"{counted(result.total, 'irreducible component')} over the complex numbers: {summary}. "
    text = text + CERTAINTY[result.completeness] if kinds else absence("solution", result.completeness)
    passages = [Passage(text), *noted(result.notes)]
    fields = {
        name: getattr(result, name) for name in ("variables", "completeness", "method", "seed", "notes")
    }
    fields["kinds"] = [[*kind, count] for kind, count in kinds.items()]
    yield Finding(
        "decompose", "Components", tuple(passages), fields | {"components": [], "omitted": result.total}
    )
    first = list(islice(result, _LISTED))
    sets = [component for component in first if component.dimension]
    for k, component in enumerate(sets[:_DESCRIBED], 1):
        passages += _description(k, component, job)
    if len(sets) > _DESCRIBED:
        passages.append(Passage("For the others:", (), job.command("decompose")))
    fields |= {"components": [*map(_fields, first)], "omitted": result.total - len(first)}
    yield Finding("decompose", "Components", tuple(passages), fields)
    if result.completeness == "incomplete":
        raise UndecidedError("some may be missing, or split wrongly")


def relations(job: Job) -> Iterator[Finding]:
    """For the components that are described, but have no parametrisation. Few monomials allow a wider search."""
    passages: list[Passage] = []
    entries, cut = [], False
    for k, component in enumerate(islice(_decomposition(job), _DESCRIBED), 1):
        if not component.dimension or component.binomial:
            continue
        n = len(component.variables)
        affordable = [
            d for d in range(1, min(component.degree, 9) + 1) if math.comb(n + d, d) <= _FEW_MONOMIALS
        ]
        degree = max([min(component.degree, 2), *affordable])
        terms = 4 if degree in affordable else 3
        found = search(component, degree=degree, terms=terms, **job.options())
        scope = f"up to {terms} terms and degree {degree}"
        if found:
            rounded = ", some with rounded coefficients" * (not all(relation.exact for relation in found))
            command = job.command(f"relations --degree {degree} --terms {terms}")
            passages += with_formulas(
                f"These vanish on component {k} (searched {scope}{rounded}):", found, command
            )
        else:
            verb = "vanishes" if found.exhaustive else "was found to vanish"
            passages.append(Passage(f"No polynomial of {scope} {verb} on component {k}."))
        listing = [
            {"polynomial": r.text, "terms": r.terms, "degree": r.degree, "exact": r.exact} for r in found
        ]
        entries.append(
            _fields(component) | {"number": k, "relations": listing, "exhaustive": found.exhaustive}
        )
        fields = {
            "variables": found.variables,
            "completeness": _decomposition(job).completeness,
            "components": entries,
        }
        yield Finding("relations", "Shortest relations", tuple(passages), fields)
        cut |= not found.exhaustive
    if cut:
        raise UndecidedError("the search was not exhaustive")


def _decomposition(job: Job) -> Decomposition:
    if job.components is None:
        job.components = decompose(job.system, **job.options())
    return job.components


def _kind(dimension: int, degree: int, count: int) -> str:
    if not dimension:
        return counted(count, "isolated point")
    return f"{counted(count, _NOUNS.get(dimension, 'set'))} of {_measures(dimension, degree)}"


def _measures(dimension: int, degree: int) -> str:
    return f"dimension {dimension} and " * (dimension not in _NOUNS) + f"degree {number(degree)}"


def _description(k: int, component: Component, job: Job) -> list[Passage]:
    text = f"Component {k} has dimension {component.dimension} and degree {number(component.degree)}"
    if component.multiplicity != 1:
        text += f", with multiplicity {component.multiplicity or 'undecided'}"
    if terms := component.exact_parametrization:
        formula = ", ".join(f"{x} = {term}" for x, term in zip(component.variables, terms, strict=True))
        return with_formulas(f"{text}. Monomials parametrise it:", [formula], job.command("decompose"))
    if zeros := component.zero_coordinates:
        text += f"; on it {listed(zeros)} {'is' if len(zeros) == 1 else 'are'} 0"
    return [
        Passage(
            text + (". It is undecided whether binomials cut it out." if component.binomial is None else ".")
        )
    ]


def _fields(component: Component) -> dict[str, Any]:
    return {name: getattr(component, name) for name in _FIELDS}
