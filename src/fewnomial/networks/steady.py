"""The steady states of a compatibility class: by a complete method where there is one, and otherwise by a search."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.building import Values
from fewnomial.errors import InputError, UndecidedError
from fewnomial.networks.algebraic import add_isolated, face_system
from fewnomial.networks.boundary import FaceEnumeration
from fewnomial.networks.findings import Findings
from fewnomial.networks.flow import integrated
from fewnomial.networks.kinetics import Algebraic, Kinetics, kinetics_of
from fewnomial.networks.network import Network
from fewnomial.networks.options import NetworkOptions
from fewnomial.networks.robustness import robust_species
from fewnomial.networks.search import Search
from fewnomial.networks.signs import Terms
from fewnomial.networks.states import Flow, SteadyStates
from fewnomial.networks.structure import checked
from fewnomial.runtime import OutOfTimeError, Progress, Run
from fewnomial.runtime.deadlines import until


@dataclass(frozen=True, slots=True)
class _Request:
    """`limited` is the run of the complete method, which may have an earlier deadline.

    `aside` says that some species were set aside. The flow of the others is of interest only if they have a state.
    """

    nonnegative: bool
    flow: bool | Flow
    certify: bool
    run: Run
    limited: Run
    aside: bool = False


def steady_states(
    network: Network,
    *,
    values: Values | None = None,
    nonnegative: bool = False,
    flow: bool | Flow = False,
    certify: bool = False,
    budget: float | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> SteadyStates:
    """Find every strictly positive steady state with the conserved totals of the initial state.

    `values` sets parameters, initial concentrations or totals. `nonnegative` adds the states at which species vanish,
    and describes continua. `flow` also integrates from the initial state; the `Flow` of an earlier result spares that.
    Simple steady states are always certified; `certify` also spends time on proving that none is missing. If the rates
    are not algebraic, or the complete method takes more than `budget` seconds, a numerical search gives a list that is
    marked incomplete.

    >>> import fewnomial as fn
    >>> schloegl = fn.network("2X <-> 3X; 6, 1\\n0 <-> X; 6, 11")
    >>> [(state.point.tolist(), state.stable) for state in steady_states(schloegl)]
    [([1.0], True), ([2.0], False), ([3.0], True)]
    >>> logistic = fn.network("X -> 2X; 3\\n2X -> X; 1")
    >>> [(state.point.tolist(), state.stable) for state in steady_states(logistic, nonnegative=True)]
    [([0.0], False), ([3.0], True)]
    """
    began, run = time.perf_counter(), Run.start(seed, threads, progress, timeout)
    network = checked(network).with_values(values)
    if budget is not None and not budget > 0:
        raise InputError(f"the budget must be above 0 seconds, not {budget!r}")
    if budget is None and not network.rational:
        budget = default_budget(timeout, certify, run)
    with until(run.deadline):
        kinetics, limited = kinetics_of(network), run
    if budget is not None:
        limited = replace(run, deadline=min(time.monotonic() + budget, run.deadline or np.inf))
    request = _Request(nonnegative, flow, certify, run, limited)
    result = _states(kinetics, request)
    if result.why_none is not None:
        result = _with_rest(result, kinetics, request)
    return replace(result, seconds=time.perf_counter() - began)


def default_budget(timeout: float | None, certify: bool, run: Run) -> float | None:
    """The seconds for the complete method, where a search is to follow it in any case."""
    options = run.options(NetworkOptions)
    if timeout is not None:
        return options.complete_share * timeout
    return None if certify else options.states_seconds


def _states(kinetics: Kinetics, request: _Request) -> SteadyStates:
    began, run, found, algebraic = time.perf_counter(), request.run, Findings(kinetics), kinetics.algebraic
    obstacle, terms = None, None if algebraic is None else Terms(kinetics, algebraic)
    try:
        if algebraic is None or terms is None:
            raise UndecidedError("the rates are not algebraic, or too long to be written as polynomials")
        with until(request.limited.deadline):
            obstacle = terms.obstacle(len(terms) <= run.options(NetworkOptions).max_combined_terms)
            if request.nonnegative or obstacle is None:
                _complete_method(found, algebraic, terms, request)
    except (UndecidedError, InputError) as error:
        if isinstance(error, OutOfTimeError) and request.limited.deadline == run.deadline:
            error.partial = None
            raise
        cause = (
            "the complete method ran out of its budget of time"
            if isinstance(error, OutOfTimeError)
            else error
        )
        found.at_most("incomplete", f"{cause}, so the states come from a numerical search")
        found.searching = True
    robust = _robust(found, request)
    idle = request.aside and not (found.states or found.continua or found.searching)
    flow = None if idle else _searched(found, request)
    found.drop_ends_of_continua()
    if unclear := sum(state.stable is None for state in found.states):
        found.notes.append(
            f"in {unclear} of them an eigenvalue can't be told from the imaginary axis, so stability is open"
        )
    found.states.sort(key=lambda state: state.point.tolist())
    positive = any(item.point.all() for group in (found.states, found.continua) for item in group)
    return SteadyStates(
        kinetics.species,
        tuple(found.states),
        found.completeness,
        robust,
        found.unknowns,
        found.paths,
        run.seed,
        time.perf_counter() - began,
        tuple(found.notes),
        request.nonnegative,
        tuple(found.continua),
        None if positive else obstacle or _why_none(found, flow),
        flow=_located(flow, found, run) if flow is not None and request.flow else None,
    )


def _complete_method(found: Findings, algebraic: Algebraic, terms: Terms, request: _Request) -> None:
    run = request.limited
    if request.nonnegative or algebraic.roots:
        FaceEnumeration(found, algebraic, terms, request.certify, run).run(request.nonnegative)
    elif (face := face_system(found.kinetics, algebraic, (), run)) and add_isolated(
        face, found, request.certify, run
    ):
        note = (
            "infinitely many complex steady states lie in the class; only isolated positive ones are listed"
        )
        found.at_most("incomplete", note)
        if (sample := Search(found, None, request.run).sample(frozenset())) is not None:
            found.add_continuum(*sample)


def _robust(found: Findings, request: _Request) -> tuple[str, ...]:
    algebraic = found.kinetics.algebraic
    if algebraic is None or found.searching or request.nonnegative:
        return ()
    verdicts = {}
    try:
        with until(request.limited.deadline):
            verdicts = robust_species(found, algebraic, request.limited.quiet())
    except UndecidedError:
        found.notes.append(
            "the budget ran out before it was known which species don't change with the totals"
        )
    found.notes += [
        f"{name} seems not to change with the totals, to {found.digits - 2} digits, but that is not proved"
        for name, proved in verdicts.items()
        if not proved
    ]
    return tuple(name for name, proved in verdicts.items() if proved)


def _searched(found: Findings, request: _Request) -> Flow | None:
    """Integrate, and add to an incomplete list what that and the search find."""
    flow = request.flow if isinstance(request.flow, Flow) else None
    try:
        with until(request.run.deadline):
            if flow is None and (request.flow or found.searching):
                flow = integrated(found.kinetics, request.run)
            search = Search(found, flow, request.run)
            if flow is not None and flow.outcome in ("settles", "slows down") and (flow.point >= 0).all():
                # Until Newton's method confirms it, that is all that is known.
                flow = replace(flow, outcome="slows down")
                flow = _confirmed(flow, search, found, request.nonnegative)
            if found.searching:
                search.run(request.nonnegative)
    except OutOfTimeError:
        found.notes.append(f"the time ran out during the {'search' if found.searching else 'integration'}")
    return flow


def _confirmed(flow: Flow, search: Search, found: Findings, nonnegative: bool) -> Flow:
    if (point := search.polished(flow.point)) is None:
        return flow
    missing = found.continuum_with(np.flatnonzero(point == 0).tolist()) is None
    if found.completeness == "incomplete" and missing and (nonnegative or point.all()):
        search.add_settled(point)
    return replace(flow, outcome="settles", point=point)


def _located(flow: Flow, found: Findings, run: Run) -> Flow:
    """With the place of the listed state or continuum that it reached."""
    flow = replace(flow, state=None, continuum=None)
    if flow.outcome not in ("settles", "slows down") or (flow.point < 0).any():
        return flow
    point, agreement = flow.point, 100 * run.options(NetworkOptions).flow_agreement
    sizes = np.where(point > 0, point, 1e-6 * max(point.max(), 1e-300))
    distances = [float((np.abs(state.point - point) / sizes).max()) for state in found.states]
    if distances and min(distances) < agreement:
        return replace(flow, outcome="settles", state=int(np.argmin(distances)))
    return replace(flow, continuum=found.continuum_with(np.flatnonzero(point == 0).tolist()))


def _why_none(found: Findings, flow: Flow | None) -> str:
    """Where the signs of the terms don't tell."""
    kinetics = found.kinetics
    if kinetics.absent:
        return (
            f"the totals leave nothing for {', '.join(kinetics.species[k] for k in sorted(kinetics.absent))}"
        )
    if found.completeness != "incomplete":
        return "at these rates and totals, each solution of the equations has a species that is 0, negative or not real"
    if flow is not None and flow.outcome == "grows":
        return f"from the initial state, {', '.join(flow.growing)} grow{'s' * (len(flow.growing) == 1)} without bound"
    if flow is not None and flow.outcome == "settles" and not (flow.point > 0).all():
        names = ", ".join(name for name, x in zip(kinetics.species, flow.point, strict=True) if x <= 0)
        return f"from the initial state, these end at or below 0: {names}"
    return "no start of the search converged to one that could be certified"


def _with_rest(result: SteadyStates, kinetics: Kinetics, request: _Request) -> SteadyStates:
    """Set aside the species that only keep the books, and find the states of the others."""
    absent = kinetics.absent
    unread = kinetics.unread() - absent
    settled = result.flow is not None and result.flow.outcome == "settles"
    request = replace(request, flow=bool(request.flow), aside=True)
    needless = request.nonnegative and (not unread or (settled and result.completeness == "incomplete"))
    if needless or not 0 < len(unread) + len(absent) < len(kinetics.species):
        return result
    causes = dict.fromkeys(unread, "no rate of the others depends on it") | dict.fromkeys(
        absent, "it stays at 0"
    )
    with suppress(InputError, OutOfTimeError):
        rest = _states(kinetics.without(sorted(unread), absent), request)
        return replace(result, set_aside={kinetics.species[k]: causes[k] for k in sorted(causes)}, rest=rest)
    return result
