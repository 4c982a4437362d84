"""One member of a family, by a parameter homotopy with everything that `solve` has for singular ends."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fewnomial.algebra.numbers import from_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.incidence import root_bound
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.evaluation.tape import Tape, compile_tape
from fewnomial.families.detours import regular_ends
from fewnomial.families.generic_member import GenericMember, examined, generic_fibre, uses_monodromy
from fewnomial.families.members import faithful, nearest_double
from fewnomial.homotopies.parameter import Cover
from fewnomial.homotopies.starts import StartSystem
from fewnomial.runtime import Run
from fewnomial.solving.answer import Answer
from fewnomial.solving.homotopy import answer_from
from fewnomial.solving.isolated import Method, isolated_roots
from fewnomial.solving.presolve import presolve
from fewnomial.solving.solve import probed
from fewnomial.solving.target import Target

METHOD = "parameter homotopy"

# A family found by monodromy turns to other start systems only if they take no more paths than this.
_AFFORDABLE_PATHS = 3000
_FEW_PATHS = 32


class _MemberTarget(Target):
    """A member, squared up and scaled as its family is."""

    def __init__(self, cover: Cover, member: System, run: Run) -> None:
        super().__init__(member, run, shifts=0 * cover.shifts)
        self.shifts = cover.shifts
        if cover.extra:
            equations = self.system.equations
            self.square, self.extra = (
                replace(self.system, equations=equations[: cover.n]),
                equations[cover.n :],
            )
            self.tape = compile_tape(self.square.equations, member.variables)


def member_answer(
    fibre: GenericMember, system: System, run: Run, bits: int = 128, certify: bool = False
) -> Answer:
    """`system` is the family with a value for each parameter. Curves are looked for unless that is too costly."""
    plain = system.substituted().cleared()
    answer = None if fibre.irregular else _tracked(fibre, system, run)
    whole = fibre.completeness != "incomplete"
    if answer is None or (whole and answer.completeness == "incomplete" and _affordable(fibre, run)):
        return probed(isolated_roots(plain, run, bits=bits, certify=certify), plain, run)
    if answer.curves is None and not _affordable(fibre, run):
        note = (
            "whether there are also curves was not examined, as that would cost more than the solutions did"
        )
        return replace(answer, notes=(*answer.notes, note))
    answer = probed(answer, plain, run)
    if certify and answer.completeness == "expected" and not answer.curves:
        return _counted(answer, run)
    return answer


def monodromy_answer(
    given: System, run: Run, method: Method, options: MonodromyOptions | None, bits: int, certify: bool
) -> Answer:
    """Loops in the parameters of a system, which all have values; or else in its coefficients."""
    from fewnomial.solving.methods.monodromy import freed_answer

    uses_monodromy(method, options)
    plain = given.substituted().cleared()
    system = presolve(plain)
    used = {name for f in (system.equations if system else ()) for name in f.names}
    if system is None or len(system.equations) < len(used) or len(used) < len(plain.variables):
        return probed(isolated_roots(plain, run, bits=bits), plain, run)
    family = replace(given, parameters={k: v for k, v in given.parameters.items() if v is not None})
    if any(name in family.parameters for f in family.equations for name in f.names):
        fibre = examined(generic_fibre(Cover.of(family, run), family, run, "monodromy", options), run)
        if fibre.completeness != "incomplete" or options is not None or not _affordable(fibre, run):
            answer = member_answer(fibre, family, run, bits, certify)
            if answer.method != METHOD:
                return replace(answer, reason="the parameter homotopy doesn't settle this member")
            return replace(answer, method=fibre.method, reason=fibre.reason)
    answer = probed(freed_answer(Target(system, run), run, options), plain, run)
    return _counted(answer, run) if certify and answer.completeness == "expected" else answer


def _affordable(fibre: GenericMember, run: Run) -> bool:
    cover, limit = fibre.cover, max(_AFFORDABLE_PATHS, 2 * len(fibre))
    return (
        fibre.method != "monodromy" or math.prod(cover.degrees) <= limit or root_bound(cover, 0, run) <= limit
    )


def _counted(answer: Answer, run: Run) -> Answer:
    """Proved, if the certified roots reach an exact bound."""
    from fewnomial.ideals.shape import proved_degree

    target, kept = answer.target, answer.roots.take(answer.roots.kept)
    if target is None or target.extra or not kept.isolated.all():
        return answer
    bound = proved_degree(target.system, run, budget=5_000_000 + len(kept) * target.tape.cost)
    return replace(answer, completeness="proved") if bound == len(kept) else answer


def _tracked(fibre: GenericMember, system: System, run: Run) -> Answer | None:
    """None for a member that is better solved on its own, as when an equation or a variable has dropped out."""
    cover = fibre.cover
    values = {
        name: Polynomial.constant(value) * Fraction(2) ** -shift
        for name, shift in zip(cover.parameters, cover.parameter_shifts.tolist(), strict=True)
        if (value := system.parameters[name]) is not None
    }
    equations = tuple(f.substitute(values) for f in cover.system.equations + cover.extra)
    nonzero = [f.substitute(values) for f in cover.system.nonzero]
    used = {name for f in equations for name in f.names}
    if any(f.is_constant for f in equations) or not all(nonzero) or len(used) < cover.n:
        return None
    member = System(equations, system.variables, {}, tuple(f for f in nonzero if not f.is_constant))
    target = _MemberTarget(cover, member, run)
    points = fibre.roots.points
    reason = f"from the {len(points):,} solutions of a generic member"
    doubles = np.array([nearest_double(f.constant_term) for f in values.values()])
    hopeful = fibre.completeness != "incomplete" and faithful(doubles[None])[0]
    if hopeful and (ledger := regular_ends(fibre, target, doubles, run)) is not None:
        answer = Answer(ledger.roots, "expected", None, METHOD, reason, target, ledger)
    elif fibre.method != "monodromy" and math.prod(cover.degrees) <= _FEW_PATHS:
        # Nothing much is saved, and on its own the member gets a scale of its own.
        return None
    else:
        tape = _segment(fibre, values)
        start = StartSystem(tape, len(points), points.__getitem__, METHOD, None, target.on_torus, reason)
        answer = answer_from(target, start, run)
    all_regular = int((answer.roots.isolated & (answer.roots.kept | bool(cover.extra))).sum()) == len(points)
    if fibre.completeness == "incomplete":
        # Without a bound, curves are only ever excluded by a count modulo a prime, which vouches for the list too.
        vouched = answer.curves is False and answer.completeness != "incomplete"
        return (
            answer
            if vouched
            else replace(answer, completeness="incomplete", notes=fibre.notes + answer.notes)
        )
    notes = answer.notes + fibre.notes * (fibre.method == "monodromy")
    if answer.completeness == "incomplete":
        return replace(answer, notes=notes)
    curves = False if all_regular and fibre.finite else answer.curves
    return replace(
        answer, completeness=fibre.completeness if all_regular else "expected", curves=curves, notes=notes
    )


def _segment(fibre: GenericMember, values: dict[str, Polynomial]) -> Tape:
    """The family along t * generic + (1 - t) * values.

    Each equation is made a form in t and 1 - t, whose coefficients are exact. So nothing cancels at either end.
    """
    cover = fibre.cover
    t, rest = Polynomial.variable("@t"), Polynomial.variable("@1-t")
    line = {
        name: t * from_double(generic) + rest * values[name]
        for name, generic in zip(cover.parameters, fibre.values.tolist(), strict=True)
    }
    equations = []
    for f in cover.system.equations:
        degree = f.degree(line)
        parts = (
            Polynomial({m: 1}).substitute(line) * (t + rest) ** (degree - sum(e for _, e in m)) * part
            for m, part in f.collect(line).items()
        )
        equations.append(Polynomial.sum(parts))
    return compile_tape(equations, cover.system.variables, ["@t"], definitions={"@1-t": 1 - t})
