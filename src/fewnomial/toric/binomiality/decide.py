"""Whether an ideal is binomial: the tests in order, first modulo a prime and then exactly."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass, replace

from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.linear import independent
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import InputError, UndecidedError
from fewnomial.ideals.modular import OverBudgetError, Work
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.toric.binomiality.bases import groebner_test
from fewnomial.toric.binomiality.fields import BinomialityOptions, Field, RationalFunctions, Residues, Row
from fewnomial.toric.binomiality.result import Binomiality, collected
from fewnomial.toric.binomiality.rows import Split, separate
from fewnomial.toric.binomiality.steps import STEPS, truncation

TIMEOUT = 300.0


@time_limited
def binomial(
    system: SystemLike,
    *,
    values: Values | None = None,
    timeout: float | None = TIMEOUT,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Binomiality:
    """Decide whether polynomials of at most two terms generate the ideal of the equations.

    The ideal is saturated by what the system declares nonzero. Parameters without a value stay symbolic, and the
    answer is for generic values. After `timeout` seconds the answer is None, with the binomials found so far.

    >>> result = binomial(["a*b - x", "a*b - y", "x + y + 1"])
    >>> result.binomial, result.method, result.generators
    (True, 'row reduction', (a*b - x, a*b - y, 2*a*b + 1))
    """
    return decide(as_system(system, values), Run.start(seed, threads, progress, timeout))


def decide(given: System, run: Run, budget: int | None = None) -> Binomiality:
    """`budget` limits the Gröbner basis modulo the prime, in units of roughly a microsecond."""
    began = time.perf_counter()
    system = given.substituted(keep_free=True).cleared()
    if not system.variables:
        raise system.error("there is no unknown")
    used = {name for f in system.equations + system.nonzero for name in f.names}
    system = replace(system, parameters={name: None for name in system.parameters if name in used})
    modular = _Attempt.of(system, Residues(system, run))
    exact = _Attempt.of(system, RationalFunctions(system, run.options(BinomialityOptions)))
    notes = []
    try:
        _run_tests(system, modular, exact, run, budget)
    except UndecidedError as error:
        if modular.verdict is None:
            notes.append(str(error))
    if any(any(row) for row in exact.nonzero) and (exact.method != "groebner" or not exact.verdict):
        notes.append(
            "the ideal is saturated by what is declared nonzero, and the generators give it only after that"
        )
    return replace(
        _result(system, modular, exact, run), seconds=time.perf_counter() - began, notes=tuple(notes)
    )


@dataclass(slots=True)
class _Attempt:
    """The state of the tests over one field."""

    field: Field
    split: Split
    nonzero: list[Row]
    verdict: bool | None = None
    method: str = "none"

    @classmethod
    def of(cls, system: System, field: Field) -> _Attempt:
        equations = sorted(system.equations, key=lambda f: len(f.terms))
        rows = [field.row(f) for f in independent(equations) or equations]
        return cls(field, Split.of(rows), [field.row(f) for f in system.nonzero])

    def conclude(self, verdict: bool | None, method: str) -> None:
        """Take a verdict on the equations' own ideal. Saturation keeps only a yes, and only by monomials."""
        if verdict is not None and all(
            row.keys() == {()} or (verdict and len(row) == 1) for row in self.nonzero
        ):
            self.verdict, self.method = verdict, method

    def reduce_rows(self, run: Run) -> None:
        if not self.split.rest:
            self.conclude(True, "input")
            return
        self.split = separate(self.split.rows, run)
        self.conclude(None if self.split.rest else True, "row reduction")

    def take(self, method: str, run: Run) -> None:
        verdict, self.split = STEPS[method](self.split, self.field.one, run)
        self.conclude(verdict, method)

    def truncate(self, run: Run) -> None:
        self.conclude(truncation(self.split, run), "truncation")

    def compute_basis(self, system: System, work: Work) -> int:
        basis = groebner_test(self.split, self.nonzero, self.field, list(system.parameters), work)
        self.verdict, self.method = basis.binomial, "groebner"
        if basis.binomial:
            self.split = Split(basis.generators, [])
        return basis.size


def _run_tests(system: System, modular: _Attempt, exact: _Attempt, run: Run, budget: int | None) -> None:
    """A test that fails can be dear with symbolic coefficients, so the prime picks the one to repeat exactly."""
    run.report("row reduction", 0)
    modular.reduce_rows(run)
    for method in STEPS:
        if modular.verdict is None and modular.split.rest:
            run.report(method, 0)
            modular.take(method, run)
    with suppress(OverBudgetError):
        exact.reduce_rows(run)
        if exact.verdict is None and exact.split.rest:
            exact.take(modular.method if modular.method in STEPS else "term replacement", run)
    if modular.verdict is not None or exact.verdict is not None:
        return
    run.report("Gröbner basis", 0)
    assert isinstance(exact.field, RationalFunctions)
    exact.field.renew_budget()
    options = run.options(BinomialityOptions)
    try:
        size = modular.compute_basis(
            system, Work.within(run, min(budget or options.first_basis, options.first_basis))
        )
    except OverBudgetError:
        if budget is not None and budget <= options.first_basis:
            raise
        modular.truncate(run)
        if modular.verdict is not None:
            return
        size = modular.compute_basis(system, Work.within(run, budget))
    if modular.verdict or size <= options.max_terms_for_exact_no:
        divisors = exact.field.divisors.copy()
        # Gröbner bases refuse pi, and a great number of square roots.
        with suppress(UndecidedError, InputError):
            exact.compute_basis(
                system, Work.within(run, options.exact_yes if modular.verdict else options.exact_no)
            )
        if not exact.verdict:
            exact.field.divisors = divisors


def _result(system: System, modular: _Attempt, exact: _Attempt, run: Run) -> Binomiality:
    assert isinstance(exact.field, RationalFunctions) and isinstance(modular.field, Residues)
    proved = exact.verdict is not None
    deciding = exact if proved else modular
    unproved = not proved and modular.verdict is not None
    shown = modular if unproved and modular.verdict else exact

    def written(row: Row) -> Polynomial:
        f = shown.field.polynomial(row)
        return -f if collected(f, system.variables).startswith("-") else f

    generators, remaining = (tuple(map(written, rows)) for rows in shown.split)
    return Binomiality(
        deciding.verdict,
        deciding.method,
        proved,
        system.variables,
        tuple(system.parameters),
        generators,
        remaining,
        tuple(exact.field.assumed_nonzero()) if shown is exact else (),
        run.seed,
        modular.field.prime if unproved else None,
        modular.field.values if unproved else {},
    )
