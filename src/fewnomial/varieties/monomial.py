"""The method `binomial`: the exact components of a system whose equations have at most two terms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.system import System
from fewnomial.certification.completeness import Completeness
from fewnomial.errors import UndecidedError
from fewnomial.runtime import Progress, Run
from fewnomial.toric.permanent import binomial_equations
from fewnomial.toric.strata import Stratum, strata
from fewnomial.toric.vanishing import Restriction
from fewnomial.varieties.chain import Chain, size_of
from fewnomial.varieties.component import Component, Decomposition
from fewnomial.varieties.monomial_component import MonomialComponent, Translates

MAX_LISTED = 100_000
"""Beyond so many components, those that differ by roots of unity only are described by one of them."""


def binomial_components(
    system: SystemLike,
    *,
    values: Values | None = None,
    torus: bool = False,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Iterator[MonomialComponent]:
    """The components of a binomial system, each as soon as it is found, and in no order of dimension.

    >>> stream = binomial_components(["x^1000 = 1", "y^1000 = x", "2*z2^1000 = z1^1000"])
    >>> next(stream).exact_parametrization
    ('1', '1', 't1', '2^(-1/1000)*t1')
    """
    plain = as_system(system, values).substituted().cleared()
    if not plain.variables:
        raise plain.error("there is no unknown to solve for")
    binomial_equations(plain)
    search = _Search(plain.on_torus() if torus else plain, Run.start(0, 1, progress, timeout))

    def stream() -> Iterator[MonomialComponent]:
        for component in chain.from_iterable(search.groups(None)):
            search.run.check_time()
            assert isinstance(component, MonomialComponent)
            yield component

    return stream()


def decompose(system: System, dimension: int | None, run: Run) -> Decomposition:
    search = _Search(system, run)
    groups = [(group[0], group) for group in search.groups(dimension)]
    groups.sort(key=lambda pair: (-pair[0].dimension, -pair[0].degree, pair[0].zero_coordinates))
    listed = sum(size_of(group) for _, group in groups) <= MAX_LISTED
    parts: list[Sequence[Component]] = []
    for first, group in groups:
        run.check_time()
        if size_of(group) == 1:
            parts.append((first,))
        else:
            parts += [group] if isinstance(group, Translates) and not listed else [(c,) for c in group]
    components = Chain(parts) if any(size_of(part) > 1 for part in parts) else tuple(c for (c,) in parts)
    notes = []
    if isinstance(components, Chain):
        notes.append(
            "components that differ by roots of unity only are given as one of them, with their count"
        )
    if any(isinstance(first, MonomialComponent) and not first.image.fits_doubles for first, _ in groups):
        notes.append("some coefficients are beyond the range of doubles; only their exact forms are right")
    if undecided := any(first.multiplicity is None for first, _ in groups):
        notes.append("every component is proved, but a multiplicity is too large to be counted")
    completeness: Completeness = "incomplete" if undecided else "proved" if search.proved else "expected"
    return Decomposition(system, components, completeness, "binomial", run.seed, notes=tuple(notes))


class _Search:
    def __init__(self, system: System, run: Run) -> None:
        self.system, self.run, self.proved = system, run, True

    def groups(self, dimension: int | None) -> Iterator[Sequence[Component]]:
        for stratum in strata(self.system, dimension, self.run) if all(self.system.nonzero) else ():
            if size_of(group := self._allowed(stratum)):
                yield group

    def _allowed(self, stratum: Stratum) -> Sequence[Component]:
        """Those on which nothing in `nonzero` vanishes."""
        family, tests = stratum.family, []
        for f in self.system.nonzero:
            if len(f.terms) > 1 and not (restriction := Restriction(f, family)).never_vanishes:
                if (relations := restriction.relations()) is None:
                    tests.append(restriction)
                else:
                    family = family.without(relations)
        if family is not stratum.family:
            stratum = replace(stratum, family=family)
        if not tests:
            return Translates(self.system, stratum)
        if family.count > MAX_LISTED:
            raise UndecidedError(
                f"a nonzero condition of over two terms would have to be tried on each of {family.count:,} components"
            )
        kept = []
        for image in family:
            self.run.check_time()
            if not any(test.vanishes_on(image) for test in tests):
                kept.append(MonomialComponent(self.system, image, stratum))
        self.proved &= all(test.proved for test in tests)
        return kept
