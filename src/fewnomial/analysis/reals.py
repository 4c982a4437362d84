"""The steps for real answers: the real solution set, and where the solutions change with a parameter."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from fewnomial.analysis.job import Job
from fewnomial.analysis.result import Finding, Passage
from fewnomial.analysis.words import counted, noted, with_formulas
from fewnomial.bifurcations.diagram import bifurcation
from fewnomial.bifurcations.result import Bifurcation
from fewnomial.errors import UndecidedError
from fewnomial.real_sets.real_set import real_set

_WIDE = 10**12


def real_solutions(job: Job) -> Iterator[Finding]:
    found = real_set(job.system, **job.options())
    if found.completeness == "incomplete":
        raise UndecidedError("pieces may be missing")
    passages = (Passage(f"{found.summary}.", (), job.command("real")), *noted(found.notes))
    yield Finding("real", "Real solutions", passages, found.to_dict())


def one_parameter(job: Job) -> Iterator[Finding]:
    """A first diagram over a very wide range shows which range is worth drawing."""
    (name,) = job.free
    values = [c.value for c in bifurcation(job.system, {name: (-_WIDE, _WIDE)}, **job.options()).critical]
    low, high = min(values, default=0), max(values, default=0)
    margin = (high - low) / 2 or abs(low) or 1
    ends = [Fraction(f"{end:.2g}") for end in (low - margin, high + margin)]
    if not (ends[0] < low and high < ends[1]):
        ends = [Fraction(low) - Fraction(margin), Fraction(high) + Fraction(margin)]
    yield _finding(job, bifurcation(job.system, {name: ends}, **job.options()))


def window_of_states(job: Job) -> Iterator[Finding]:
    """The first conserved total, or else the first parameter, runs from a tenth of its value to three times it."""
    network = job.network
    values = {law.name: law.total for law in network.conservation_laws} | dict(network.parameters)
    free = network.system().parameters
    name, value = next(((x, v) for x, v in values.items() if x in free and v and v > 0), (None, 0))
    if name is not None:
        yield _finding(job, bifurcation(network, {name: (Fraction(value) / 10, 3 * value)}, **job.options()))


def _finding(job: Job, found: Bifurcation) -> Finding:
    name, intervals, noun = found.parameter, found.intervals, "positive" if found.positive else "real"
    lines = [
        f"{i.lower:.8g} < {name} < {i.upper:.8g}: {counted(i.count, 'solution')}"
        + f", {i.stable} stable" * (i.stable is not None)
        for i in intervals
    ]
    command = job.command(f"bifurcate --vary {name}={intervals[0].lower:.15g}:{intervals[-1].upper:.15g}")
    passages = [
        *with_formulas(f"The {noun} solutions as {name} varies:", lines, command),
        *noted(found.notes),
    ]
    return Finding("bifurcate", "Bifurcations", tuple(passages), found.to_dict())
