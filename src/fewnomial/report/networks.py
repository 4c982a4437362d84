"""A reaction network and what was found out about it, as text for a terminal."""

from __future__ import annotations

from dataclasses import asdict, replace
from decimal import Decimal, localcontext
from typing import TYPE_CHECKING

from fewnomial.algebra.numbers import Rational, format_number
from fewnomial.networks.network import Network
from fewnomial.report.tables import number_text, table

if TYPE_CHECKING:
    from fewnomial.networks.states import Continuum, Flow, SteadyState, SteadyStates
    from fewnomial.networks.structure import NetworkStructure

_ANSWERS = {True: "yes", False: "no", None: "undecided"}
_CONTINUA_SHOWN, _EQUATIONS_SHOWN = 6, 8


def network_text(network: Network) -> str:
    kinetics = "" if network.mass_action else " (as written; the rates are not those of mass action)"
    parts = [f"{repr(network)[10:-1]}{kinetics}\nRates: {network.convention}"]
    parts.append(
        _listing(
            "Equations:", [f"{x}' = {f}" for x, f in zip(network.species, network.equations, strict=True)]
        )
    )
    laws = [
        f"{law.form} = {law.name}" + ("" if law.total is None else f" = {_decimal(law.total)}")
        for law in network.conservation_laws
    ]
    if laws:
        parts.append(_listing("Conservation laws:", laws))
    return "\n\n".join(parts)


def structure_text(network: Network, structure: NetworkStructure) -> str:
    parts = [structure.binomiality.verdict()]
    if (found := structure.parametrization) is not None:
        heading = "Positive steady states" + f", for any positive {', '.join(found.free)}" * bool(found.free)
        lines = [f"{name} = {text}" for name, text in found.expressions.items() if name not in found.free]
        lines += [f"provided that {condition} > 0" for condition in found.conditions]
        parts.append(_listing(f"{heading}:", lines))
    if structure.robust:
        lines = [f"{name} = {text}" for name, text in structure.robust.items()]
        parts.append(_listing("Independent of the totals:", lines))
    if structure.exceptions and (found or structure.robust):
        parts.append(f"This assumes nonzero: {', '.join(map(str, structure.exceptions))}")
    parts.append(
        f"Several positive steady states for some rates and totals: {_ANSWERS[structure.multistationary]}\n"
        f"  ({structure.reason})"
    )
    if (example := structure.example) is not None:
        lines = [", ".join(f"{name} = {format_number(value)}" for name, value in example.values.items())]
        for state in example.states:
            pairs = zip(network.species, state, strict=True)
            lines.append("has " + ", ".join(f"{name} = {_decimal(value)}" for name, value in pairs))
        parts[-1] += _listing("", lines)
    return "\n\n".join(parts)


def steady_states_text(result: SteadyStates, flow: bool = True, after: SteadyStates | None = None) -> str:
    """What the positive states `after` which these are shown have said already is left out."""
    parts = [repr(result if after is None else replace(result, why_none=None))]
    columns = [(str(k + 1), state.point, _ANSWERS[state.stable]) for k, state in enumerate(result)]
    for k, continuum in enumerate(result.continua[:_CONTINUA_SHOWN]):
        parts.append(_continuum_text(k, continuum))
        attracts = (
            "undecided" if continuum.attracting is None else "attracts" if continuum.attracting else "repels"
        )
        columns.append((f"in C{k + 1}", continuum.point, attracts))
    if len(result.continua) > _CONTINUA_SHOWN:
        parts.append(f"--json gives the other {len(result.continua) - _CONTINUA_SHOWN} continua.")
    end = result.flow if flow else None
    if end is not None and end.outcome in ("settles", "slows down") and end.state is None:
        columns.append(("reached", end.point, ""))
    if columns:
        rows = [
            [x, *(number_text(point[j]) for _, point, _ in columns)] for j, x in enumerate(result.species)
        ]
        rows.append(["stable", *(verdict for *_, verdict in columns)])
        if any(state.multiplicity > 1 for state in result):
            rows.append(
                ["multiplicity", *(str(s.multiplicity) for s in result), *[""] * (len(columns) - len(result))]
            )
        parts.append(table(["#", *(title for title, *_ in columns)], rows))
    if result.robust:
        parts.append(f"Unchanged when the totals are varied, at these rates: {', '.join(result.robust)}")
    if end is not None:
        parts.append(flow_text(end))
    if result.rest is not None and (after is None or not _has_states(after.rest)):
        parts.append(set_aside_text(result))
        if _has_states(result.rest):
            parts[-1] += f" The other species have\n{steady_states_text(result.rest)}"
        else:
            parts[-1] += f" For the other species, too, none was found: {result.rest.why_none}."
    return "\n\n".join(parts)


def _has_states(result: SteadyStates | None) -> bool:
    return result is not None and bool(result.states or result.continua)


def _continuum_text(number: int, continuum: Continuum) -> str:
    where = f", where {' = '.join(continuum.vanishing)} = 0" * bool(continuum.vanishing)
    evidence = " (by a numerical rank)" * (not continuum.certified)
    heading = (
        f"C{number + 1} is a continuum of steady states of dimension {continuum.dimension}{evidence}{where}"
    )
    if 0 < len(continuum.equations) <= _EQUATIONS_SHOWN and max(map(len, continuum.equations)) < 200:
        return _listing(f"{heading}, with", list(continuum.equations))
    return f"{heading}."


def set_aside_text(result: SteadyStates) -> str:
    causes: dict[str, list[str]] = {}
    for name, cause in result.set_aside.items():
        causes.setdefault(cause, []).append(name)
    groups = (f"{', '.join(names)} ({cause})" for cause, names in causes.items())
    return f"Set aside: {'; '.join(groups)}."


def flow_text(flow: Flow) -> str:
    if flow.outcome == "settles":
        inside = "" if flow.continuum is None else f", in C{flow.continuum + 1}"
        ending = (
            f"settles at the point 'reached'{inside}"
            if flow.state is None
            else f"settles at state {flow.state + 1}"
        )
    elif flow.outcome == "slows down":
        ending = f"has nearly stopped at the point 'reached' by the time {flow.time:.3g}, but may still drift"
    elif flow.outcome == "grows":
        ending = (
            f"doesn't settle, as {', '.join(flow.growing)} grow{'s' * (len(flow.growing) == 1)} without bound"
        )
    elif flow.outcome == "fails":
        ending = f"can't be followed beyond the time {flow.time:.3g}"
    else:
        ending = f"is still moving at the time {flow.time:.3g}, and may oscillate"
    return f"The flow from the initial state {ending} (numerical evidence)."


def state_fields(states: SteadyStates) -> dict[str, object]:
    """For JSON."""

    def plain(item: SteadyState | Continuum | Flow) -> dict[str, object]:
        return asdict(item) | {"point": item.point.tolist()}

    rest = states.rest
    return {
        "steady_states": [plain(state) for state in states],
        "continua": [plain(continuum) for continuum in states.continua],
        "completeness": states.completeness,
        "why_none": states.why_none,
        "set_aside": dict(states.set_aside),
        "rest": None
        if rest is None
        else {"species": rest.species, **state_fields(rest), "notes": rest.notes},
        "flow": states.flow and plain(states.flow),
        "robust_at_these_rates": states.robust,
        "unknowns": states.unknowns,
        "paths": states.paths,
    }


def _listing(heading: str, lines: list[str]) -> str:
    return "\n  ".join([heading, *lines])


def _decimal(value: Rational) -> str:
    with localcontext(prec=10):
        return f"{Decimal(value.numerator) / Decimal(value.denominator):g}"
