"""Reactions that are so fast that they are always at equilibrium."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from fewnomial.networks.model import Call, Formula, Model, Step, renamed


def hold_at_equilibrium(model: Model, names: Collection[str]) -> None:
    """Add to the law v of each of these reactions the flux w that keeps it from being disturbed.

    With the stoichiometries F of the fast reactions, and the rates of change s that the others cause, w solves
    Dv (s + F w) = 0. Where v = 0 the motion is then that of infinitely fast reactions, and elsewhere v changes as under
    the fast reactions alone. So the steady states are those of the limit, if Dv F is regular. Each entry of the
    elimination becomes a rule, so that it is expanded once.
    """
    fast = [step for step in model.steps if step.name in names]
    slow = [step for step in model.steps if step.name not in names]

    def rule(formula: Formula) -> Formula:
        if formula == 0:
            return 0
        model.rules[name := f"the fast equilibrium's term {len(model.rules)}"] = formula
        return name

    def effect(of: Step, on: Step) -> Formula:
        moves: dict[str, list[Formula]] = {}
        for sign, side in ((-1, of.reactants), (1, of.products)):
            for species, count in side:
                moves.setdefault(species, []).append(_times(sign, count, model.scales.get(species, 1)))
        return rule(_Derivative(model, {x: _sum(parts) for x, parts in moves.items()}, on).of(on.law))

    rows = [
        [*(effect(other, step) for other in fast), rule(_sum([_times(effect(s, step), s.law) for s in slow]))]
        for step in fast
    ]
    for k, pivot in enumerate(rows):
        for row in rows:
            if row is not pivot and row[k] != 0:
                factor = rule(Call("/", (_times(-1, row[k]), pivot[k])))
                row[:] = [rule(_sum([a, _times(factor, b)])) for a, b in zip(row, pivot, strict=True)]
                row[k] = 0
    laws = {s.name: Call("-", (s.law, Call("/", (rows[k][-1], rows[k][k])))) for k, s in enumerate(fast)}
    model.steps = [replace(step, law=laws.get(step.name, step.law)) for step in model.steps]
    model.notes.append(
        f"fast reactions ({', '.join(laws)}) are held at equilibrium, by a flux that is added to their laws"
    )


class _Derivative:
    """Of rational formulas, in a direction."""

    def __init__(self, model: Model, direction: dict[str, Formula], step: Step) -> None:
        self._model, self._known, self._step, self._calls = model, direction, step, 0

    def of(self, formula: Formula) -> Formula:
        model = self._model
        if isinstance(formula, str):
            if formula in model.rules and formula not in self._known:
                self._known[formula] = 0
                self._known[formula] = self.of(model.rules[formula])
            return self._known.get(formula, 0)
        if not isinstance(formula, Call):
            return 0
        function, arguments = formula.function, formula.arguments
        if function in model.functions and self._calls < 100:
            self._calls += 1
            names, body = model.functions[function]
            return self.of(renamed(body, dict(zip(names, arguments, strict=False))))
        slopes = [self.of(argument) for argument in arguments]
        match function, arguments:
            case _ if all(slope == 0 for slope in slopes):
                return 0
            case "+" | "-", _:
                return Call(function, tuple(slopes))
            case "*", _:
                return _sum([_times(d, *arguments[:k], *arguments[k + 1 :]) for k, d in enumerate(slopes)])
            case "/", (_, below):
                return Call("/", (Call("-", (slopes[0], _times(formula, slopes[1]))), below))
            case "^", (base, exponent) if slopes[1] == 0:
                return _times(exponent, Call("^", (base, Call("-", (exponent, 1)))), slopes[0])
        raise model.error(f"the fast reaction {self._step.name} has {function} in its law", self._step.line)


def _times(*factors: Formula) -> Formula:
    return 0 if 0 in factors else Call("*", factors)


def _sum(terms: Sequence[Formula]) -> Formula:
    kept = tuple(term for term in terms if term != 0)
    return Call("+", kept) if kept else 0
