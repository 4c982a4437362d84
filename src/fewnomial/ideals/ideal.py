"""Polynomial ideals, and what follows from their Gröbner bases."""

from __future__ import annotations

import copy
import functools
import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fewnomial.algebra.building import Expression, Names, SystemLike, Values, as_names, as_quotient, as_system
from fewnomial.algebra.polynomial import Monomial, Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.ideals.bases import reduced_basis
from fewnomial.ideals.hilbert import Series, Shape, hilbert_numerator, shape_of
from fewnomial.ideals.localization import localized
from fewnomial.ideals.modular import Work, require_memory
from fewnomial.ideals.orders import KINDS, Kind, Order
from fewnomial.ideals.remainders import Remainders
from fewnomial.ideals.results import GroebnerBasis, HilbertSeries
from fewnomial.ideals.rings import Ring
from fewnomial.ideals.squarefree import squarefree_norm
from fewnomial.ideals.staircases import is_finite, standard_monomials
from fewnomial.ideals.supports import Generators
from fewnomial.runtime import Progress, Run


def as_fraction(value: Polynomial | Quotient) -> tuple[Polynomial, Polynomial]:
    """A numerator and a denominator without negative powers."""
    quotient = Quotient.of(value)
    poles = tuple(item for item in quotient.numerator.monomial_factor() if item[1] < 0)
    return quotient.numerator.over(poles), quotient.denominator.over(poles)


class Ideal:
    """The ideal of a system's equations, saturated by what the system declares nonzero.

    Coefficients are rationals, with I and square roots, or residues modulo the prime `modulus`. Parameters
    without a value stay symbolic, and the answers hold for generic values. With `certify` every answer is
    proved; without, it is right with high probability. `timeout` limits each call, in seconds. Bases are
    computed when first needed, and kept.

    >>> curve = Ideal(["y - x^2", "z - x^3"])
    >>> curve.dimension, curve.degree
    (1, 3)
    >>> curve.eliminate("x").groebner_basis()
    [y^3 - z^2]
    >>> "x*z - y^2" in curve, curve.normal_form("x^4 + x/2")
    (True, x*z + 1/2*x)
    """

    def __init__(
        self,
        system: SystemLike,
        *,
        values: Values | None = None,
        modulus: int | None = None,
        certify: bool = False,
        timeout: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        given = as_system(system, values)
        self._run = Run.start(seed, threads, progress, timeout)
        self._timeout = timeout
        self._certify = certify
        self._values = {name: value for name, value in given.parameters.items() if value is not None}
        self._present(given.substituted(keep_free=True).cleared(), modulus)

    def _present(self, system: System, modulus: int | None, hidden: Iterable[str] = ()) -> None:
        """Become the part of the system's ideal that is free of the hidden variables and the reciprocals."""
        graph = localized(system)
        self._source = graph
        self._source_ring = Ring.of(graph, modulus)
        kept = tuple(name for name in system.variables if name not in hidden)
        self._ring = replace(self._source_ring, variables=kept)
        self._bases: dict[Order, Generators] = {}
        self._remainders: dict[Order, Remainders] = {}
        self._numerator: Series | None = None

    def _derived(self, system: System, hidden: Iterable[str] = ()) -> Ideal:
        """Another ideal with the same options. Variables that are hidden here stay so."""
        other = copy.copy(self)
        other._present(system, self.modulus, {*hidden, *self._hidden})
        return other

    @property
    def _hidden(self) -> list[str]:
        return [name for name in self._source.variables if name not in self.variables]

    @property
    def variables(self) -> tuple[str, ...]:
        """From the greatest to the least."""
        return self._ring.variables

    @property
    def modulus(self) -> int | None:
        return self._ring.modulus

    def groebner_basis(self, order: Kind = "grevlex", *, blocks: Iterable[Names] = ()) -> GroebnerBasis:
        """The reduced basis in grevlex, grlex or lex.

        Each of `blocks` lists variables that are greater than all later ones, and the remaining variables
        make the last block. `order` then applies within each.

        >>> Ideal(["x^2 + y^2 - 1", "x*y - 2"]).groebner_basis("lex")
        [y^4 - y^2 + 4, 2*x + y^3 - y]
        """
        chosen, work = self._order(order, blocks), self._work()
        basis = self._basis(chosen, work)
        if self._ring.parameters:
            basis = self._divisors(chosen, work).generic_basis()
        shape = self._shape(work)
        return GroebnerBasis(
            order, shape.dimension, shape.degree, self._certify, self._run.seed, self._ring, basis
        )

    def normal_form(
        self, polynomial: Expression, order: Kind = "grevlex", *, blocks: Iterable[Names] = ()
    ) -> Polynomial | Quotient:
        """The remainder by the basis. It is a quotient only if a symbolic parameter is in a denominator."""
        f, work = self._member(polynomial), self._work()
        return self._divisors(self._order(order, blocks), work).normal_form(f, work)

    def __contains__(self, polynomial: Expression) -> bool:
        form = self.normal_form(polynomial)
        return not (form.numerator if isinstance(form, Quotient) else form)

    def radical_contains(self, polynomial: Expression) -> bool:
        """Whether a power of the polynomial is in the ideal: whether it vanishes at every solution."""
        graph = localized(replace(self._source, nonzero=(self._member(polynomial),)))
        ring = Ring.of(graph, self.modulus)
        order = ring.order(("grevlex", graph.variables))
        basis = reduced_basis(ring, ring.generators(graph.equations), order, self._work(), self._certify)
        return not ring.leads(basis.supports).any(axis=1).all()

    @property
    def dimension(self) -> int:
        """That of the solution set over the algebraic closure; -1 if it is empty."""
        return self._shape(self._work()).dimension

    @property
    def degree(self) -> int:
        """The sum of degree times multiplicity over the components of the top dimension."""
        return self._shape(self._work()).degree

    def hilbert_series(self) -> HilbertSeries:
        """That of the quotient ring, filtered by degree.

        >>> print(Ideal(["x*z - y^2", "y*w - z^2", "x*w - y*z"]).hilbert_series())
        (1 + 2*t)/(1 - t)^2
        """
        numerator = self._hilbert_numerator(self._work())
        require_memory(100 * max(numerator, default=0), "the Hilbert series")
        return HilbertSeries.of(numerator, len(self.variables))

    def standard_monomials(
        self, order: Kind = "grevlex", *, blocks: Iterable[Names] = (), degree: int | None = None
    ) -> list[Polynomial]:
        """The monomials that are their own normal forms, ascending; all of them, or those up to a degree."""
        chosen, work = self._order(order, blocks), self._work()
        leads = self._ring.leads(self._basis(chosen, work).supports)
        if degree is None and not is_finite(leads):
            raise InputError("there are infinitely many standard monomials; give degree=D for those up to D")
        matrix = chosen.matrix()[:, : len(self.variables)].astype(np.int64)
        found = sorted(standard_monomials(leads, work, degree), key=lambda m: (matrix @ m).tolist())
        return [Polynomial({self._ring.monomial(m): 1}) for m in found]

    def eliminate(self, variables: Names) -> Ideal:
        """The polynomials of the ideal that are free of these variables, as an ideal in the others."""
        return self._derived(self._source, self._own(variables))

    def saturate(self, polynomials: Expression | Iterable[Expression]) -> Ideal:
        """I : J^∞, for the ideal J of the polynomials. It drops the components on which they all vanish.

        >>> Ideal(["x*y", "x*z"]).saturate(["y", "z"]).groebner_basis()
        [x]
        """
        several = isinstance(polynomials, Iterable) and not isinstance(polynomials, str)
        members = [self._member(f) for f in (polynomials if several else [polynomials])]
        # J has a nonzero value at a point exactly if some combination of its generators is 1 there.
        names = [f"1/{len(self._source.variables) + k}" for k in range(len(members))]
        combination = Polynomial.sum(Polynomial.variable(t) * f for t, f in zip(names, members, strict=True))
        source = self._source
        extended = replace(
            source, equations=(*source.equations, combination - 1), variables=(*source.variables, *names)
        )
        return self._derived(extended, names)

    def radical(self) -> Ideal:
        """The ideal of all polynomials that vanish at the solutions, which must be finitely many.

        By Seidenberg's lemma, it is enough to add a squarefree polynomial in each variable.

        >>> Ideal(["x^2", "(y - x)^3*(y - 1)"]).radical().groebner_basis()
        [x, y^2 - y]
        """
        self._require_finite("a radical")
        if self.modulus and self._ring.parameters:
            raise InputError("modulo a prime, a radical needs values for the parameters")
        parts = []
        for name in self.variables:
            line = self.eliminate([other for other in self.variables if other != name])
            parts.append(squarefree_norm(line.groebner_basis()[0], self._ring))
        extended = replace(self._source, equations=(*self._source.equations, *parts))
        return self._derived(extended)

    def multiplication_matrices(
        self, order: Kind = "grevlex"
    ) -> dict[str, list[list[Polynomial | Quotient]]]:
        """For each variable, the rows of its matrix: row j has the normal form of its product with monomial j.

        The basis is `standard_monomials(order)`. Its values at a solution are an eigenvector of each matrix, and
        the coordinates are the eigenvalues (Telen, "Polynomial Equations: Theory and Practice", Section 4.1).

        >>> Ideal(["x^2 - y", "y - 2"]).multiplication_matrices()
        {'x': [[0, 1], [2, 0]], 'y': [[2, 0], [0, 2]]}
        """
        self._require_finite("multiplication matrices")
        basis = self.standard_monomials(order)
        require_memory(200 * len(self.variables) * len(basis) ** 2, "the multiplication matrices")
        monomials = [next(iter(b.terms)) for b in basis]

        @functools.cache
        def row(product: Polynomial) -> list[Polynomial | Quotient]:
            form = Quotient.of(self.normal_form(product, order))
            parts = form.numerator.collect(self.variables)
            tops = [parts.get(m, Polynomial({})) for m in monomials]
            return [replace(form, numerator=top) if top and form.factors else top for top in tops]

        return {x: [list(row(Polynomial.variable(x) * b)) for b in basis] for x in self.variables}

    def border_basis(self, order: Kind = "grevlex") -> list[Polynomial]:
        """Each monomial of the border minus its normal form, without denominators in the parameters.

        The border has the products of a variable and a standard monomial that are not standard themselves.

        >>> Ideal(["x^2 - 2", "y^2 - x"]).border_basis()
        [y^2 - x, x^2 - 2, x^2*y - 2*y, x*y^2 - 2]
        """
        self._require_finite("a border basis")
        basis = self.standard_monomials(order)
        products = dict.fromkeys(Polynomial.variable(x) * b for b in basis for x in self.variables)
        standard = set(basis)
        border = [m for m in products if m not in standard] if basis else [Polynomial.constant(1)]
        forms = (as_fraction(self.normal_form(m, order)) for m in border)
        return [m * bottom - top for m, (top, bottom) in zip(border, forms, strict=True)]

    def _require_finite(self, what: str) -> None:
        if (dimension := self.dimension) > 0:
            raise InputError(
                f"for {what} the solutions must be finitely many, but they have dimension {dimension}"
            )

    def _leading_coefficients(self) -> list[Polynomial]:
        """Polynomials in the parameters. Where none vanishes, the generic grevlex basis stays one (Kalkbrener)."""
        basis = self._basis(self._order("grevlex", ()), self._work())
        chosen: dict[Monomial, Polynomial] = {}
        for f in filter(None, self._ring.decode(basis.terms())):
            lead = tuple(item for item in next(iter(f.terms)) if item[0] in self.variables)
            if not any(all(dict(lead).get(x, 0) >= e for x, e in m) for m in chosen):
                chosen[lead] = f.collect(self.variables)[lead]
        return list(chosen.values())

    def __repr__(self) -> str:
        shown = self.groebner_basis() if self._hidden else list(self._source.equations)
        return (
            f"<Ideal {shown} in {', '.join(self.variables)}{f' modulo {self.modulus}' * bool(self.modulus)}>"
        )

    def _work(self) -> Work:
        deadline = None if self._timeout is None else time.monotonic() + self._timeout
        return Work(replace(self._run, deadline=deadline))

    def _own(self, names: Names) -> list[str]:
        listed = as_names(names)
        for name in listed:
            if name not in self.variables:
                raise self._source.error(f"{name} is not among the variables {', '.join(self.variables)}")
        return listed

    def _order(self, kind: Kind, blocks: Iterable[Names]) -> Order:
        if kind not in KINDS:
            raise InputError(f"the order must be one of {', '.join(KINDS)}, not {kind!r}")
        groups = [self._own(block) for block in ([blocks] if isinstance(blocks, str) else blocks)]
        named = as_names([name for group in groups for name in group])
        groups.append([name for name in self.variables if name not in named])
        return self._ring.order(*((kind, group) for group in groups))

    def _member(self, value: Expression) -> Polynomial:
        """A caller's polynomial, which must belong to the ring."""
        quotient = as_quotient(value)
        f = quotient.numerator.substitute(self._values)
        if quotient.excluded or any(e < 0 for monomial in f.terms for _, e in monomial):
            raise InputError(f"{quotient} has a denominator; give a polynomial")
        if stray := [name for name in f.names if name not in self._ring.names]:
            raise InputError(f"{stray[0]} is not among the variables {', '.join(self.variables)}")
        Ring.of(replace(self._source, equations=(f,)), self.modulus)
        return f

    def _basis(self, order: Order, work: Work) -> Generators:
        if order in self._bases:
            return self._bases[order]
        ring, graded = self._source_ring, self._ring.order(("grevlex", self.variables))
        if not self._hidden:
            basis = reduced_basis(ring, ring.generators(self._source.equations), order, work, self._certify)
        elif order != graded:
            basis = reduced_basis(self._ring, self._basis(graded, work), order, work, self._certify)
        else:
            columns = [ring.variables.index(name) for name in self._hidden]
            blocks = ring.order(("grevlex", self._hidden), ("grevlex", self.variables))
            generators = ring.generators(self._source.equations)
            basis = reduced_basis(ring, generators, blocks, work, self._certify, columns)
            basis = replace(basis, supports=basis.supports.without(columns))
        self._bases[order] = basis
        return basis

    def _divisors(self, order: Order, work: Work) -> Remainders:
        if order not in self._remainders:
            self._remainders[order] = Remainders(self._ring, self._basis(order, work), order, work)
        return self._remainders[order]

    def _hilbert_numerator(self, work: Work) -> Series:
        if self._numerator is None:
            basis = self._basis(self._order("grevlex", ()), work)
            self._numerator = hilbert_numerator(self._ring.leads(basis.supports), work)
        return self._numerator

    def _shape(self, work: Work) -> Shape:
        """Finitely many standard monomials can be counted in any order."""
        if self._order("grevlex", ()) not in self._bases:
            for basis in self._bases.values():
                if is_finite(leads := self._ring.leads(basis.supports)):
                    return shape_of(hilbert_numerator(leads, work), len(self.variables))
        return shape_of(self._hilbert_numerator(work), len(self.variables))
