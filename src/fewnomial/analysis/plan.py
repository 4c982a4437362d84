"""The steps of an analysis, cheapest first, and when each applies."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

Known: TypeAlias = Mapping[str, Mapping[str, Any]]
"""The fields that have been found so far, by command."""


class Step(NamedTuple):
    """`function` is in a module of this package, and gets at first a `share` of the time that is left.

    `words` are those of the command that does the same. A step without them is a luxury, and never missed.
    """

    function: str
    what: str
    words: str | None
    share: float
    applies: Callable[[Known], bool] = lambda known: True


def _has_values(known: Known) -> bool:
    return not known["size"]["free_parameters"]


def _surplus(known: Known) -> int:
    """How many more equations there are than unknowns, leaving out those that say 0 = 0."""
    return len(known["size"]["terms"]) - len(known["size"]["variables"])


def _is_square(known: Known) -> bool:
    return _surplus(known) == 0 and known["size"]["equations"] == len(known["size"]["variables"])


def _has_long_equation(known: Known) -> bool:
    return any(terms > 2 for terms in known["size"]["terms"])


def _needs_components(known: Known) -> bool:
    """Binomials are decomposed at once, since that is exact and doesn't list the solutions."""
    curves = known.get("solve", {}).get("positive_dimensional", False) is not False
    return _has_values(known) and (curves or _surplus(known) < 0 or not _has_long_equation(known))


def _needs_relations(known: Known) -> bool:
    return any(c["dimension"] and not c["binomial"] for c in known.get("decompose", {}).get("components", ()))


def _needs_solutions(known: Known) -> bool:
    kinds = known.get("decompose", {}).get("kinds", [(0,)])
    return _surplus(known) >= 0 and _has_values(known) and any(dimension == 0 for dimension, *_ in kinds)


def _needs_optimum(known: Known) -> bool:
    return bool(known["size"]["objective"]) and _has_values(known)


def _needs_general_member(known: Known) -> bool:
    return _surplus(known) >= 0 and not _has_values(known)


def _needs_proof(known: Known) -> bool:
    found = known.get("solve", {})
    return found.get("completeness") == "expected" and not found["positive_dimensional"]


def _needs_binomiality(known: Known) -> bool:
    """It says little of finitely many solutions, so it waits until there are known to be more, or parameters."""
    is_open = known.get("binomial", {}).get("binomial") is None
    return is_open and _has_long_equation(known) and (_needs_components(known) or not _has_values(known))


def _needs_real_set(known: Known) -> bool:
    curves = known.get("solve", {}).get("positive_dimensional")
    return _has_values(known) and (_surplus(known) < 0 or bool(curves))


def _needs_diagram(known: Known) -> bool:
    return _surplus(known) >= 0 and len(known["size"]["free_parameters"]) == 1


def _needs_window(known: Known) -> bool:
    """Where there are several steady states, or an unstable one, it is of interest how far that lasts."""
    states = known.get("network", {}).get("steady_states", ())
    return known["size"]["rational"] and (len(states) > 1 or any(s["stable"] is False for s in states))


FOR_SYSTEMS = (
    Step("shapes.structure", "The structure", "count", 0.2),
    Step("shapes.counts", "Some root counts", "count", 0.1, _is_square),
    Step("shapes.quick_binomiality", "Quick tests for binomials", None, 0.1, _has_long_equation),
    Step("points.optimum", "The optimum", "optimize", 0.7, _needs_optimum),
    Step("components.components", "The components", "decompose", 0.9, _needs_components),
    Step("points.solutions", "The isolated solutions", "solve", 1, _needs_solutions),
    Step(
        "points.general_member",
        "The solutions for general parameters",
        "monodromy",
        0.8,
        _needs_general_member,
    ),
    Step("reals.real_solutions", "The real solutions", None, 0.3, _needs_real_set),
    Step("reals.one_parameter", "The bifurcations", None, 0.3, _needs_diagram),
    Step("components.relations", "The shortest relations", "relations", 0.8, _needs_relations),
    Step("shapes.binomiality", "Whether binomials generate the ideal", "binomial", 1, _needs_binomiality),
    Step("points.proof", "A proof that no solution is missing", None, 0.2, _needs_proof),
)

FOR_GENERAL_SYSTEMS = tuple(step for step in FOR_SYSTEMS if step.function.startswith(("points.", "reals.")))
"""With angles, roots or inequalities, the steps of polynomial algebra don't apply."""

FOR_NETWORKS = (
    Step("reactions.equations", "The equations", "network --only equations", 0.5),
    Step("reactions.steady_states", "The steady states", "network --only steady-states", 0.7, _has_values),
    Step(
        "reactions.structure",
        "What holds for all rate constants",
        "network --only structure",
        1,
        lambda known: known["size"]["rational"],
    ),
    Step("reals.window_of_states", "The bifurcations", None, 0.5, _needs_window),
)
