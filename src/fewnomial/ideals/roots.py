"""Solving through a Gröbner basis: exact multiplicities, exact zeros, and a decision on what is real."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fewnomial.algebra.balls import Ball, precision
from fewnomial.algebra.isolation import Evaluator, isolate
from fewnomial.algebra.numbers import I
from fewnomial.algebra.system import System
from fewnomial.ideals.gaussian import represent_gaussian
from fewnomial.ideals.localization import localized
from fewnomial.ideals.modular import OverBudgetError, Work
from fewnomial.ideals.orders import Order
from fewnomial.ideals.representation import Representation, Univariate, represent
from fewnomial.ideals.rings import Ring
from fewnomial.ideals.root_proofs import are_distinct_solutions, prove
from fewnomial.ideals.shape import image_shape, random_image
from fewnomial.ideals.supports import Generators
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint


@dataclass(frozen=True, slots=True)
class ExactRoot:
    """A box that holds this solution and no other. A coordinate that vanishes is exactly 0."""

    point: list[Ball]
    multiplicity: int
    real: bool


@dataclass(frozen=True, slots=True)
class ExactRoots:
    """Every solution. Unless `proved`, the list is right with high probability."""

    roots: list[ExactRoot]
    proved: bool


def groebner_roots(
    system: System, run: Run, *, bits: int = 64, certify: bool = False, budget: int | None = None
) -> ExactRoots | None:
    """The solutions of a `substituted().cleared()` system of any shape, or None if they are infinitely many.

    Each coordinate has `bits` bits of relative accuracy or more. A proof that takes more than `budget`, in about
    microseconds, is given up.

    >>> from fewnomial import system
    >>> (root,) = groebner_roots(system(["x^2", "x*y", "(y - 2)^2*y"], nonzero=["y"]), Run.start(0)).roots
    >>> [complex(z) for z in root.point], root.multiplicity, root.real
    ([0j, (2+0j)], 2, True)
    """
    proofs = _Proofs(Work.within(run, budget), certify)
    solutions = _Solutions.of(system, Work(run), proofs)
    if solutions is None:
        return None
    roots = solutions.roots(bits)
    if -1 in solutions.ring.radicands and any(all(z.imag.contains(0) for z in r.point) for r in roots):
        roots = _mark_real(roots, system, run, proofs, bits)
    return ExactRoots(roots, proofs.hold)


def proved_roots(system: System, work: Work, bits: int) -> list[ExactRoot] | None:
    """Boxes proved to hold solutions, with high probability all; or None. All of it has to fit in the budget."""
    solutions = _Solutions.of(system, work, _Proofs(work, False))
    if solutions is None:
        return None
    found, generators = solutions.representation, solutions.ring.generators(localized(system).equations)
    return solutions.roots(bits) if found is None or are_distinct_solutions(found, generators, work) else None


@dataclass(slots=True)
class _Proofs:
    """They `hold` as long as each has been made within the work allowed."""

    work: Work
    hold: bool

    def add(self, representation: Representation | None, generators: Generators, order: Order) -> None:
        if self.hold:
            try:
                prove(representation, generators, order, self.work)
            except OverBudgetError:
                self.hold = False


@dataclass(frozen=True, slots=True)
class _Solutions:
    """Those of the system with its square roots as unknowns, which include all the conjugate systems'."""

    ring: Ring
    count: int
    representation: Representation | None
    run: Run

    @classmethod
    def of(cls, system: System, work: Work, proofs: _Proofs) -> _Solutions | None:
        graph, run = localized(system), work.run
        ring = Ring.of(graph)
        shape = image_shape(*random_image(graph, run), work)
        if shape.dimension > 0:
            return None
        generators = ring.generators(graph.equations)
        find = represent_gaussian if -1 in ring.radicands else represent
        representation = find(generators, ring.base_order, work) if shape.degree else None
        proofs.add(representation, generators, ring.base_order)
        return cls(ring, len(system.variables), representation, run)

    def roots(self, bits: int) -> list[ExactRoot]:
        if self.representation is None:
            return []
        pieces = list(self._pieces(self.representation))
        while True:
            roots = [root for piece in pieces for root in self._roots_of(self.representation, *piece, bits)]
            if _are_apart(roots, self.run):
                return roots
            bits *= 2

    def _pieces(self, solutions: Representation) -> Iterator[tuple[Univariate, list[bool]]]:
        """Factors of the eliminant, with the coordinates that vanish at its roots; the others never do."""
        pieces: list[tuple[Univariate, list[bool]]] = [(solutions.eliminant, [])]
        for top in solutions.numerators[: self.count]:
            split = []
            for f, zeros in pieces:
                self.run.check_time()
                common = f.gcd(top)
                split += [(common, [*zeros, True]), (f // common, [*zeros, False])]
            pieces = [piece for piece in split if piece[0].degree() > 0]
        return iter(pieces)

    def _roots_of(
        self, solutions: Representation, f: Univariate, zeros: list[bool], bits: int
    ) -> list[ExactRoot]:
        coefficients = [int(c) for c in f.numer().coeffs()]
        rest = coefficients[not coefficients[0] :]
        tops = solutions.numerators[: self.count] + solutions.numerators[len(self.ring.variables) :]
        tops = [
            0 * top if zero else top for top, zero in zip(tops, [*zeros, *[False] * len(tops)], strict=False)
        ]
        polynomials = [solutions.eliminant.derivative(), solutions.denominator, *tops]
        working = bits + 32
        while True:
            values = [flint.acb(0)] * (not coefficients[0])
            values += isolate(rest, working, "mirror") if len(rest) > 1 else []
            with precision(working + 32):
                evaluators = [_evaluator(g) for g in polynomials]
                roots, accuracy = [], working
                for t in values:
                    self.run.check_time()
                    slope, bottom, *coordinates = (evaluate(t)[0] for evaluate in evaluators)
                    point, multiplicity = [top / bottom for top in coordinates], bottom / slope
                    accuracy = min(accuracy, *(z.rel_accuracy_bits() for z in [*point, multiplicity]))
                    if accuracy >= max(bits, 40) and self._has_principal_roots(point[self.count :]):
                        roots.append(_root(point[: self.count], multiplicity, t.imag.is_zero()))
            if accuracy >= max(bits, 40):
                return roots
            working += max(bits, 40) - accuracy + 32 if accuracy > 0 else working

    def _has_principal_roots(self, roots: Sequence[Ball]) -> bool:
        return all((z.imag if r < 0 else z.real) > 0 for z, r in zip(roots, self.ring.radicands, strict=True))


def _evaluator(f: Univariate) -> Evaluator:
    # Coefficients in lowest terms would cost a long gcd each.
    scale = 1 / flint.acb(f.denom())
    return Evaluator([scale * c for c in f.numer().coeffs() or [0]])


def _root(point: list[Ball], multiplicity: Ball, real: bool) -> ExactRoot:
    point = [flint.acb(z.real) for z in point] if real else point
    return ExactRoot(point, int(multiplicity.real.unique_fmpz()), real)


def _overlap(a: ExactRoot, b: ExactRoot) -> bool:
    return all(y.overlaps(z) for y, z in zip(a.point, b.point, strict=True))


def _are_apart(roots: list[ExactRoot], run: Run) -> bool:
    """Whether the boxes are disjoint. Only those whose projections onto a line overlap are compared."""
    with precision(64):
        keys = [
            sum((z * flint.acb(k + 2, 1).sqrt() for k, z in enumerate(r.point)), flint.acb(0)).real
            for r in roots
        ]
        ranking = sorted(
            ((key.lower(), key.upper(), k) for k, key in enumerate(keys)), key=lambda item: item[0]
        )
    for j, (_, upper, k) in enumerate(ranking):
        run.check_time()
        for i in range(j + 1, len(ranking)):
            if ranking[i][0] > upper:
                break
            if _overlap(roots[k], roots[ranking[i][2]]):
                return False
    return True


def _mark_real(
    roots: list[ExactRoot], system: System, run: Run, proofs: _Proofs, bits: int
) -> list[ExactRoot]:
    """The real solutions of a complex system are those of its real and imaginary parts."""

    parts = [part for f in system.equations for part in (f + f.conjugate(), (f - f.conjugate()) * I)]
    nonzero = tuple(f * f.conjugate() for f in system.nonzero)
    solutions = _Solutions.of(replace(system, equations=tuple(parts), nonzero=nonzero), Work(run), proofs)
    assert solutions is not None, "a subset of finitely many solutions is finite"
    while True:
        real = [r for r in solutions.roots(bits) if r.real]
        matches = [[k for k, root in enumerate(roots) if _overlap(root, r)] for r in real]
        if all(len(match) <= 1 for match in matches):
            break
        bits *= 2
    chosen = {k for match in matches for k in match}
    return [
        ExactRoot([flint.acb(z.real) for z in root.point], root.multiplicity, True) if k in chosen else root
        for k, root in enumerate(roots)
    ]
