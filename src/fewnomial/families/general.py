"""Families with angles, roots, inequalities or measured data, by way of a polynomial family."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.lifting import Lifting
from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.system import System
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.errors import InputError, UndecidedError
from fewnomial.families.batches import Settled
from fewnomial.families.members import Members
from fewnomial.families.sweep import Sweep, alone, merged, sweep
from fewnomial.runtime import Run
from fewnomial.runtime.deadlines import until
from fewnomial.solving.general import (
    general_solutions,
    has_surplus,
    selected,
)
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.lifted import Lifted
from fewnomial.solving.measured import Measured, check_tolerance
from fewnomial.solving.members.generic import GenericMember, generic_member
from fewnomial.solving.members.special import solve_member
from fewnomial.solving.presentation import Request, present
from fewnomial.solving.problem import Problem
from fewnomial.solving.result import Solutions
from fewnomial.solving.steps import Method


@dataclass(frozen=True, slots=True, eq=False)
class General:
    """The form's polynomial family has the user's parameters, and then functions of them."""

    form: Lifted | Measured
    tolerance: float | None

    @classmethod
    def of(cls, family: System, tolerance: float | None, run: Run) -> General:
        check_tolerance(tolerance)
        lifting = Lifting.of(family)
        if tolerance is None or not has_surplus(family):
            return cls(Lifted(lifting), None)
        return cls(Measured.of(lifting, tolerance, run), tolerance)

    def generic_member(self, method: Method, options: MonodromyOptions | None, run: Run) -> GenericMember:
        family = self.form.system
        if not isinstance(self.form, Measured):
            return generic_member(family, family, run, method, options)
        generic = generic_member(family, family, run, method, options, self.form.problem)
        # Consistent data are special members, and paths to them would have to pass through roots far out.
        return (
            replace(generic, irregular=max(generic.irregular, 1), notes=()) if self.form.is_large else generic
        )

    def solve(self, generic: GenericMember, row: list[Exact], request: Request, run: Run) -> Solutions:
        return selected(next(self.sweep(generic, [Members.of([row])], run, True, 1))[0], request)

    def sweep(
        self, generic: GenericMember, batches: Iterable[Members], run: Run, curves: bool, total: int | None
    ) -> Iterator[Sweep]:
        """An instance that is undefined, or at which a sign stays open, is solved from scratch."""
        given = self.form.lifting.given
        pending: deque[tuple[Members, set[int]]] = deque()

        def extended(members: Members) -> Members:
            rows = [self._extended(list(members.exact(k))) for k in range(len(members.values))]
            pending.append((members, {k for k, row in enumerate(rows) if row is None}))
            stand_in: list[Exact] = [1] * len(self.form.system.parameters)
            whole = Members.of([row or stand_in for row in rows])
            return replace(whole, values=whole.values.reshape(len(rows), len(stand_in)))

        began = time.perf_counter()
        for part in sweep(
            generic, self.form.system, map(extended, batches), run, curves, total, self._member
        ):
            members, undefined = pending.popleft()
            results = {}
            for k, found in enumerate(part):
                result = None if k in undefined else self.form.mapped_back(found, part.values[k], run)
                if result is None:
                    member = given.with_values(dict(zip(given.parameters, members.exact(k), strict=True)))
                    with until(run.deadline):
                        result = alone(member, self._from_scratch, run.quiet())
                results[k] = result
            shape = (len(part), 0)
            points = np.empty((*shape, len(given.variables)), np.complex128)
            none = Settled(np.zeros(len(part), bool), points, np.empty(shape, bool), np.empty(shape))
            yield replace(
                part,
                parameters=tuple(given.parameters),
                variables=given.variables,
                values=members.values,
                seconds=time.perf_counter() - began,
                _usual=replace(part._usual, solutions=0),
                _special=results,
                **merged(none, results),
            )
            began = time.perf_counter()

    def _from_scratch(self, problem: Problem) -> Solutions:
        member = replace(problem, given=problem.given.substituted())
        return general_solutions(member, "auto", Request(), self.tolerance)

    def _member(self, generic: GenericMember, problem: Problem) -> Solutions:
        if not isinstance(self.form, Measured):
            return present(solve_member(generic, problem), problem)
        member = self.form.problem(problem.given, problem.run)
        return present(isolated_roots(member), member)

    def _extended(self, row: list[Exact]) -> list[Exact] | None:
        lifting = self.form.lifting
        values = dict(zip(lifting.given.parameters, row, strict=True))
        with suppress(InputError, UndecidedError):
            row += [call.substitute(values).constant_term for call in lifting.derived.values()]
            return row
        return None
