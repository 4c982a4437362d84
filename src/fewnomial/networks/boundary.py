"""All nonnegative steady states where the rates are algebraic, by a search through the possible zeros."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from fewnomial.algebra.numbers import Rational
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.networks.algebraic import add_isolated, equations_on, face_system
from fewnomial.networks.evaluation import rational
from fewnomial.networks.findings import Findings
from fewnomial.networks.graph import as_double
from fewnomial.networks.kinetics import Algebraic
from fewnomial.networks.options import NetworkOptions
from fewnomial.networks.search import Search
from fewnomial.networks.signs import Pattern, Terms, bits_of
from fewnomial.networks.subspaces import echelon, has_no_positive_zero, stiemke_alternative
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint


class FaceEnumeration:
    """Visits the faces of the orthant that the signs of the terms leave possible, larger faces first."""

    def __init__(self, found: Findings, algebraic: Algebraic, terms: Terms, certify: bool, run: Run) -> None:
        self._found, self._kinetics, self._algebraic, self._terms = found, found.kinetics, algebraic, terms
        self._certify, self._run = certify, run
        self._search = Search(found, None, run)
        self._solved: set[int] = set()
        self._polyhedra: list[int] = []

    def run(self, nonnegative: bool) -> None:
        """Unless `nonnegative`, only roots may vanish, and no species."""
        terms, balanced = self._terms, set[int]()
        pending = [Pattern(positive=0 if nonnegative else terms.mask(self._kinetics.species))]
        for _ in range(self._run.options(NetworkOptions).max_patterns):
            self._run.check_time()
            if not pending:
                return
            pattern = terms.propagated(pending.pop())
            if pattern is None or any(zero & pattern.zero == zero for zero in self._polyhedra):
                continue
            if nonnegative and terms.is_linear(pattern.zero):
                self._polyhedron(pattern.zero)
                continue
            if not pattern.doomed and pattern.zero not in balanced:
                if (stronger := terms.strengthened(pattern)) is not None:
                    pending.append(stronger)
                    continue
                balanced.add(pattern.zero)
            if bit := terms.branching(pattern):
                pending += [
                    replace(pattern, zero=pattern.zero | bit),
                    replace(pattern, positive=pattern.positive | bit),
                ]
            elif not self._face(pattern.zero):
                for bit in bits_of(terms.mask(terms.names) & ~pattern.zero & ~pattern.positive):
                    pending.append(replace(pattern, zero=pattern.zero | bit))
                    pattern = replace(pattern, positive=pattern.positive | bit)
        raise UndecidedError("there are too many ways in which species can vanish")

    def _face(self, zero: int) -> bool:
        """Add the states with just these zeros. Gives whether they are a continuum, and too few equations hold there.

        Such a continuum also stands for the states at which more species vanish that no rate reads.
        """
        found, names = self._found, self._terms.named(zero)
        if zero in self._solved:
            return False
        self._solved.add(zero)
        if (face := face_system(self._kinetics, self._algebraic, names, self._run)) is None:
            return False
        system, species = face.small.system, self._kinetics.species
        places = frozenset(k for k, name in enumerate(species) if name in names)
        texts = self._texts(face.full)
        if (
            system.variables
            and not system.equations
            and all(f.substitute(dict.fromkeys(f.names, 1)) for f in system.nonzero)
        ):
            point = face.point(species, dict.fromkeys(system.variables, flint.arb(1)))
            found.add_continuum(np.array([float(x) for x in point]), len(system.variables), True, texts)
            return True
        if few := len(system.equations) < len(system.variables):
            if has_no_positive_zero(system.equations):
                return False
            if (sample := self._search.sample(places)) is not None:
                found.add_continuum(*sample, texts)
                return True
        if add_isolated(face, found, self._certify, self._run):
            if not few and (sample := self._search.sample(places)) is not None:
                found.add_continuum(*sample, texts)
            elif found.continuum_with(places) is None:
                where = f"just {', '.join(species[k] for k in sorted(places))}" if places else "no species"
                note = f"infinitely many complex steady states have {where} at 0; none was found to be nonnegative"
                found.at_most("incomplete", note)
        return False

    def _polyhedron(self, zero: int) -> None:
        """Where the equations are linear, their nonnegative solutions are found all at once."""
        while (
            system := equations_on(self._kinetics, self._algebraic, self._terms.named(zero), self._run)
        ) is not None:
            if any(f.degree() > 1 for f in system.equations):
                raise UndecidedError("a denominator cancels only in the sum of several rates")
            monomials = [*(((name, 1),) for name in system.variables), ()]
            rows: list[list[Rational]] = [
                [rational(f.terms.get(m, 0)) for m in monomials] for f in system.equations
            ]
            positive, vector = stiemke_alternative(rows, len(monomials))
            if not positive:
                if vector[-1]:
                    return
                zero |= self._terms.mask(name for name, c in zip(system.variables, vector, strict=False) if c)
            elif not (dimension := len(system.variables) - len(echelon(rows))):
                self._face(zero)
                return
            else:
                if not any(other & zero == other for other in self._polyhedra):
                    values = {
                        x: as_double(c / vector[-1]) for x, c in zip(system.variables, vector, strict=False)
                    }
                    self._add_polyhedron(
                        zero, [values.get(x, 0) for x in self._kinetics.species], dimension, system
                    )
                return

    def _add_polyhedron(self, zero: int, point: list[float], dimension: int, system: System) -> None:
        """It takes the place of what was found on its faces."""
        found, zeros = self._found, np.array(point) == 0
        found.keep_states([state.point[zeros].any() for state in found.states])
        found.continua = [continuum for continuum in found.continua if continuum.point[zeros].any()]
        found.add_continuum(np.array(point, float), dimension, True, self._texts(system))
        self._polyhedra.append(zero)

    def _texts(self, system: System) -> list[str]:
        in_species = set(system.variables) <= set(self._kinetics.species)
        return [_text(f) for f in system.equations] if in_species else []


def _text(f: Polynomial) -> str:
    """As an equation, with a positive term on the left, which is bare if it is the only one."""
    coefficients = [rational(c) for monomial, c in f.terms.items() if monomial]
    f = f * (1 / Fraction(coefficients[0]) if len(coefficients) == 1 else -1 if max(coefficients) < 0 else 1)
    return f"{f - f.constant_term} = {-f.constant_term}"
