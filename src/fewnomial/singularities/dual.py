"""The Macaulay dual space at a solution, one order at a time.

This is the integration method (Mourrain, "Isolated points, duality and residues"). A functional L has the
next order if every g -> L(h_k g) is in the space found so far, these are consistent with h_k h_l = h_l h_k,
and L vanishes on the equations. The basis is kept dual to a set of standard monomials. L is then fixed by its
values at the least monomials outside that set, so the matrices have that few columns, whatever the order.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from fewnomial.algebra.balls import Ball, BallMatrix
from fewnomial.evaluation.series import Exponents
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.expansions import Equations, shifted
from fewnomial.singularities.ranks import NoGapError, Row, clear_entries, null_space

MAX_DIMENSION = 300
"""Where no caller's bound says how far to go, a dual space is given up beyond this dimension."""


def _graded(monomial: Exponents) -> tuple[int, Exponents]:
    return sum(monomial), monomial[::-1]


class DualSpace:
    """The functionals up to some order. Use it at a precision above that of the point.

    The point's balls must contain a solution, and be exactly 0 where that is. `gap` is as in `clear_entries`.
    Each of the `normals` adds the equation of a hyperplane through the point.
    """

    def __init__(
        self, equations: Equations, point: Sequence[Ball], gap: int, normals: Sequence[Sequence[Ball]] = ()
    ) -> None:
        self._equations, self._point, self._gap = equations, point, gap
        self._unknowns = range(equations.unknowns)
        self._origin = (0,) * equations.unknowns
        self._taylor: list[dict[Exponents, Ball]] = []
        self._taylor_order = 0
        self._planes = [{shifted(self._origin, k, 1): c for k, c in enumerate(row)} for row in normals]
        self.standard = [self._origin]
        self.hilbert_function = [1]
        """How many functionals each order adds."""
        self.complete = not equations.unknowns
        """Whether there are no more, so that the solution is isolated."""
        self._values: dict[Exponents, Row] = {self._origin: {0: flint.acb(1)}}
        """The functionals' values at the standard monomials, and at those times one unknown."""
        self._values |= {shifted(self._origin, k, 1): {} for k in self._unknowns}

    @property
    def dimension(self) -> int:
        return len(self.standard)

    def grow(self, limit: int, run: Run) -> None:
        """Add orders until the space is complete, or its dimension exceeds the limit."""
        while not self.complete and self.dimension <= limit:
            run.check_time()
            self.add_order()

    def add_order(self) -> None:
        corners, forms = self._forms()
        shifts = [
            flint.acb_mat([forms[shifted(b, k, 1)].entries() for b in self.standard]) for k in self._unknowns
        ]
        products = [self._multiplication(k) for k in self._unknowns]
        # The unknowns that are standard generate the local ring, so it is enough that they commute with all.
        generators = [k for k in self._unknowns if shifted(self._origin, k, 1) in self.standard]
        conditions = [self._on_equations(shifts, products)] + [
            products[k] * shifts[j] - products[j] * shifts[k]
            for k in generators
            for j in self._unknowns
            if j > k or j not in generators
        ]
        rows = (clear_entries(enumerate(row), self._gap) for matrix in conditions for row in matrix.tolist())
        kernel = null_space(rows, len(corners), self._gap)
        if not kernel:
            self.complete = True
            return
        if any(sum(corners[j]) < len(self.hilbert_function) for j in kernel):
            raise NoGapError("the ranks of two orders contradict each other at the highest precision")
        vectors = flint.acb_mat(
            [[vector.get(j, 0) for vector in kernel.values()] for j in range(len(corners))]
        )
        for monomial, form in forms.items():
            added = enumerate((form * vectors).entries(), self.dimension)
            self._values[monomial] |= clear_entries(added, self._gap)
        for j in kernel:
            self.standard.append(corners[j])
            self._values |= {shifted(corners[j], k, 1): {} for k in self._unknowns}
        self.hilbert_function.append(len(kernel))

    def _forms(self) -> tuple[list[Exponents], dict[Exponents, BallMatrix]]:
        """The corners, and a new functional's values as linear forms in its values at the corners."""
        standard = set(self.standard)
        border = sorted(self._values.keys() - standard, key=_graded)
        divisor = {
            u: next((k for k in self._unknowns if u[k] and shifted(u, k, -1) not in standard), None)
            for u in border
        }
        corners = [u for u in border if divisor[u] is None]
        zero = flint.acb_mat(1, len(corners))
        forms = dict.fromkeys(standard, zero) | {
            u: flint.acb_mat([[int(u == v) for v in corners]]) for u in corners
        }
        for u in reversed(border):
            if (k := divisor[u]) is not None:
                # u / h_k reduces to later monomials only, whose multiples have their forms already.
                reduced = self._values[shifted(u, k, -1)].items()
                forms[u] = sum((forms[shifted(self.standard[i], k, 1)] * v for i, v in reduced), zero)
        return corners, forms

    def _multiplication(self, k: int) -> BallMatrix:
        """Row i holds the functionals' values at h_k times standard monomial i."""
        matrix = flint.acb_mat(self.dimension, self.dimension)
        for i, monomial in enumerate(self.standard):
            for j, value in self._values[shifted(monomial, k, 1)].items():
                matrix[i, j] = value
        return matrix

    def _on_equations(self, shifts: Sequence[BallMatrix], products: Sequence[BallMatrix]) -> BallMatrix:
        """The new functional's value at each equation, as a linear form."""
        order = len(self.hilbert_function)
        if self._taylor_order < min(order, max([1, *self._equations.degrees])):
            self._taylor_order = 2 * order
            expansions = self._equations.taylor(self._point, self._taylor_order)
            self._taylor = [clear_entries(f.items(), self._gap) for f in expansions] + self._planes
            if any(self._origin in f for f in self._taylor):
                raise NoGapError("it stayed unclear whether a tiny coordinate is 0")
        known = {self._origin: flint.acb_mat([[1] + [0] * (self.dimension - 1)])}

        def values_at(monomial: Exponents) -> BallMatrix:
            chain_down = []
            while monomial not in known:
                chain_down.append((monomial, k := _first_unknown(monomial)))
                monomial = shifted(monomial, k, -1)
            for multiple, k in reversed(chain_down):
                known[multiple], monomial = known[monomial] * products[k], multiple
            return known[monomial]

        groups: dict[int, list[Exponents]] = {}
        for monomial in dict.fromkeys(chain.from_iterable(self._taylor)):
            if sum(monomial) <= order:
                groups.setdefault(_first_unknown(monomial), []).append(monomial)
        total = flint.acb_mat(len(self._taylor), shifts[0].ncols())
        for k, monomials in groups.items():
            coefficients = flint.acb_mat([[f.get(u, 0) for u in monomials] for f in self._taylor])
            quotients = flint.acb_mat([values_at(shifted(u, k, -1)).entries() for u in monomials])
            total += coefficients * quotients * shifts[k]
        return total

    def basis(self, max_terms: int = 100_000) -> list[dict[Exponents, Ball]] | None:
        """The functionals, as their nonzero values at the monomials in h = x - point; None if too many."""
        products = [self._multiplication(k) for k in self._unknowns]
        functionals: list[dict[Exponents, Ball]] = [{} for _ in self.standard]
        layer: dict[Exponents, Row] = {self._origin: {0: flint.acb(1)}}
        while layer:
            following = {}
            for monomial, values in layer.items():
                for i, value in values.items():
                    functionals[i][monomial] = value
                if (max_terms := max_terms - len(values)) < 0:
                    return None
                row = flint.acb_mat([[values.get(i, 0) for i in range(self.dimension)]])
                for k in self._unknowns[: _first_unknown(monomial) + 1]:
                    if found := clear_entries(enumerate((row * products[k]).entries()), self._gap):
                        following[shifted(monomial, k, 1)] = found
            layer = following
        return functionals


def _first_unknown(monomial: Exponents) -> int:
    return next((k for k, e in enumerate(monomial) if e), len(monomial))
