"""SBML of any level, read with libSBML."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import Any
from xml.parsers import expat

from fewnomial.algebra.parsing import Source
from fewnomial.errors import InputError
from fewnomial.networks.fast import hold_at_equilibrium
from fewnomial.networks.model import Call, Formula, Model, Step, names_in, renamed, unused

MAX_DEPTH = 200

_CONVENTION = (
    "SBML: a kinetic law is an amount per time, and is divided by the size of each species' compartment"
)
_OTHER_MATHEMATICS = ("arrays", "dyn", "multi", "qual", "spatial")
_FUNCTIONS = {"power": "^", "pow": "^"}


def read_sbml(source: Source) -> Model:
    # The text is decoded already, whatever its declaration says. Lines keep their numbers.
    text = re.sub(r"\A(\s*)(?:<\?xml[^>]*\?>)?", r'<?xml version="1.0" encoding="UTF-8"?>\1', source.text)
    _check_xml(text, source.name)
    try:
        import libsbml
    except ImportError:
        raise InputError(
            "reading SBML takes an extra: in fewnomial's folder, pip install '.[sbml]'", source=source.name
        ) from None
    document = libsbml.readSBMLFromString(text)
    faults = [document.getError(k) for k in range(document.getNumErrors())]
    for fault in faults:
        if document.getModel() is None or _spoils_the_equations(fault):
            cause = f"this is not valid SBML: {fault.getShortMessage()}"
            raise InputError(cause, source=source.name, line=fault.getLine())
    if document.getModel() is None:
        raise InputError("the file holds no SBML model", source=source.name)
    for plugin in map(document.getPlugin, range(document.getNumPlugins())):
        package = plugin.getPackageName()
        if package in _OTHER_MATHEMATICS and document.getLevel() == 3:
            raise InputError(
                f"the model uses SBML's package {package}, which is not read", source=source.name
            )
    return _Reader(libsbml, document.getModel(), source.name).read()


def _spoils_the_equations(fault: Any) -> bool:
    """Curated models often break the rules on notes and annotations, which is harmless here."""
    harmless = re.search("annotation|notes|xhtml|sbo|metaid|rdf", fault.getShortMessage(), re.I)
    return bool(fault.isFatal() or (fault.isError() and not harmless))


def _check_xml(text: str, name: str | None) -> None:
    """Refuse what could exhaust libSBML or make it open other files, before it sees the text."""
    parser, depth = expat.ParserCreate(), 0

    def refuse(cause: str) -> None:
        raise InputError(cause, source=name, line=parser.CurrentLineNumber)

    def nest(change: int) -> None:
        nonlocal depth
        depth += change
        if depth > MAX_DEPTH:
            refuse(f"the XML is nested more than {MAX_DEPTH} deep")

    parser.StartDoctypeDeclHandler = lambda *_: refuse(
        "SBML has no DOCTYPE, and XML entities are refused as they can expand without bound"
    )
    parser.StartElementHandler = lambda *_: nest(1)
    parser.EndElementHandler = lambda _: nest(-1)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(cause, source=name, line=error.lineno, column=error.offset + 1) from None


class _Reader:
    def __init__(self, library: Any, sbml: Any, name: str | None) -> None:
        self._library, self._sbml = library, sbml
        self._model = Model(name, _CONVENTION)
        groups = (sbml.getListOfSpecies(), sbml.getListOfParameters(), sbml.getListOfCompartments())
        listed = [item.getId() for group in (*groups, sbml.getListOfReactions()) for item in group]
        self._ids = set(listed)
        if len(self._ids) < len(listed):
            raise self._model.error(f"the id {next(n for n in listed if listed.count(n) > 1)} is used twice")

    def read(self) -> Model:
        model, sbml = self._model, self._sbml
        hierarchy = sbml.getPlugin("comp")
        if hierarchy is not None and hierarchy.getNumSubmodels():
            raise model.error("the model has submodels; flatten it first")
        for definition in sbml.getListOfFunctionDefinitions():
            names = tuple(definition.getArgument(k).getName() for k in range(definition.getNumArguments()))
            model.functions[definition.getId()] = names, self._formula(definition.getBody())
        rates = {r.getVariable(): r for r in sbml.getListOfRules() if r.isRate()}
        targets = [r.getVariable() for r in sbml.getListOfRules() if not r.isAlgebraic()]
        for group in (targets, [a.getSymbol() for a in sbml.getListOfInitialAssignments()]):
            if len(set(group)) < len(group):
                raise model.error(f"{next(n for n in group if group.count(n) > 1)} is assigned twice")
        for rule in sbml.getListOfRules():
            if rule.isAssignment():
                model.rules[rule.getVariable()] = self._formula(rule.getMath())
        self._read_values()
        floating = [
            s
            for s in sbml.getListOfSpecies()
            if s.getId() not in model.rules and not s.getBoundaryCondition() and not s.getConstant()
        ]
        model.species = list(dict.fromkeys([*(s.getId() for s in floating), *rates]))
        for reaction in sbml.getListOfReactions():
            self._read_reaction(reaction, {s.getId() for s in floating})
        for species in floating:
            factor = species.getConversionFactor() or sbml.getConversionFactor() or 1
            model.scales[species.getId()] = Call("/", (factor, species.getCompartment()))
        amounts = {
            s.getId(): s.getCompartment()
            for s in sbml.getListOfSpecies()
            if s.getId() in model.species and self._is_amount(s)
        }
        for name, rule in rates.items():
            self._read_rate_rule(name, rule, amounts.get(name, 1))
        for rule in sbml.getListOfRules():
            if rule.isAlgebraic():
                self._read_algebraic_rule(rule)
        if stray := [name for name in model.names() if name not in self._ids]:
            raise model.error(f"{stray[0]} is used but not declared")
        # What an algebraic rule determines is no species any more, and its name goes on meaning an amount.
        model.count_amounts({name: size for name, size in amounts.items() if name in model.species})
        if fast := {r.getId() for r in sbml.getListOfReactions() if r.isSetFast() and r.getFast()}:
            hold_at_equilibrium(model, fast)
        if count := sbml.getNumEvents():
            model.notes.append(f"the model's {f'{count} events are' if count > 1 else 'event is'} ignored")
        return model

    def _is_amount(self, species: Any) -> bool:
        compartment = self._sbml.getCompartment(species.getCompartment())
        if compartment is None:
            raise self._model.error(
                f"the compartment of {species.getId()} is not declared", species.getLine()
            )
        return bool(species.getHasOnlySubstanceUnits() or compartment.getSpatialDimensionsAsDouble() == 0)

    def _read_values(self) -> None:
        """Each name gets the value of what it stands for in a formula, be that an amount or a concentration."""
        model, sbml = self._model, self._sbml
        for compartment in sbml.getListOfCompartments():
            model.sizes.add(compartment.getId())
            model.initial[compartment.getId()] = (
                _number(compartment.getSize()) if compartment.isSetSize() else 1
            )
        for parameter in sbml.getListOfParameters():
            if parameter.isSetValue():
                model.initial[parameter.getId()] = _number(parameter.getValue())
        for species in sbml.getListOfSpecies():
            name, size, amount = species.getId(), species.getCompartment(), self._is_amount(species)
            if species.getName() not in ("", name):
                model.labels[name] = species.getName()
            if species.isSetInitialAmount():
                value = _number(species.getInitialAmount())
                model.initial[name] = value if amount else Call("/", (value, size))
            elif species.isSetInitialConcentration():
                value = _number(species.getInitialConcentration())
                model.initial[name] = Call("*", (value, size)) if amount else value
        for assignment in sbml.getListOfInitialAssignments():
            model.initial[assignment.getSymbol()] = self._formula(assignment.getMath())

    def _read_reaction(self, reaction: Any, floating: set[str]) -> None:
        model, name, law = self._model, reaction.getId(), reaction.getKineticLaw()
        if law is None or not law.isSetMath():
            raise model.error(f"reaction {name} has no kinetic law", reaction.getLine())
        local: dict[str, Formula] = {}
        for parameter in map(law.getParameter, range(law.getNumParameters())):
            local[parameter.getId()] = own = unused(f"{name}_{parameter.getId()}", self._ids)
            self._ids.add(own)
            if parameter.isSetValue():
                model.initial[own] = _number(parameter.getValue())
        model.rules[name] = renamed(self._formula(law.getMath()), local)
        sides = []
        for references in (reaction.getListOfReactants(), reaction.getListOfProducts()):
            if stray := [r.getSpecies() for r in references if self._sbml.getSpecies(r.getSpecies()) is None]:
                raise model.error(
                    f"reaction {name} has the undeclared species {stray[0]}", reaction.getLine()
                )
            side = [(r.getSpecies(), self._stoichiometry(r)) for r in references]
            sides.append(tuple(item for item in side if item[0] in floating))
        model.steps.append(Step(name, sides[0], sides[1], name, reaction.getLine()))

    def _stoichiometry(self, reference: Any) -> Formula:
        if reference.isSetStoichiometryMath():
            return self._formula(reference.getStoichiometryMath().getMath())
        count = reference.getStoichiometry()
        value = Call("/", (1 if math.isnan(count) else _number(count), reference.getDenominator()))
        if not reference.isSetId() or reference.getLevel() < 3:
            return value
        self._ids.add(name := str(reference.getId()))
        self._model.initial.setdefault(name, value)
        return name

    def _read_rate_rule(self, name: str, rule: Any, size: Formula) -> None:
        model = self._model
        if name in model.sizes:
            raise model.error(f"the size of the compartment {name} varies", rule.getLine())
        if any(name == species for step in model.steps for species, _ in step.reactants + step.products):
            raise model.error(f"{name} is changed both by a rate rule and by reactions", rule.getLine())
        if self._sbml.getSpecies(name) is None:
            model.notes.append(
                f"{name} has a rate rule, so it counts as a species, and as positive when steady"
            )
        model.scales[name] = Call("/", (1, size))
        model.steps.append(Step(f"{name}'", (), ((name, 1),), self._formula(rule.getMath()), rule.getLine()))

    def _read_algebraic_rule(self, rule: Any) -> None:
        """Solve 0 = f for the one quantity that nothing else determines; f(x) = a*x + b gives x = -b/a."""
        model, formula = self._model, self._formula(rule.getMath())
        moved = {name for step in model.steps for name, _ in step.reactants + step.products}
        sbml = self._sbml
        items = {
            n: sbml.getSpecies(n) or sbml.getParameter(n) or sbml.getCompartment(n) for n in names_in(formula)
        }
        free = [
            n
            for n, item in items.items()
            if item and not item.getConstant() and n not in {*moved, *model.rules}
        ]
        if len(free) > 1:
            # A size is often declared variable for no reason.
            free = [n for n in free if n not in model.sizes or not sbml.getCompartment(n).isSetSize()]
        if len(free) != 1 or _degree(formula, free[0]) != 1:
            cause = "an algebraic rule is taken only if it is linear in the one quantity that it determines"
            raise model.error(cause, rule.getLine())
        at_0, at_1 = (renamed(formula, {free[0]: value}) for value in (0, 1))
        model.rules[free[0]] = Call("/", (at_0, Call("-", (at_0, at_1))))
        model.species = [name for name in model.species if name != free[0]]

    def _formula(self, node: Any) -> Formula:
        library = self._library
        if node is None:
            raise self._model.error("a rule, a function or an assignment has no formula")
        kind = node.getType()
        if kind == library.AST_NAME:
            return str(node.getName())
        if kind == library.AST_NAME_TIME:
            return Call("time")
        if kind == library.AST_INTEGER:
            return int(node.getInteger())
        if kind == library.AST_RATIONAL:
            return Call("/", (node.getNumerator(), node.getDenominator()))
        if kind == library.AST_REAL_E:
            return Call("*", (_number(node.getMantissa()), Call("^", (10, node.getExponent()))))
        if kind in (library.AST_REAL, library.AST_NAME_AVOGADRO):
            return _number(node.getReal())
        children = [node.getChild(k) for k in range(node.getNumChildren())]
        # libSBML turns a long sum into a deep tree, leaning left.
        while kind in (library.AST_PLUS, library.AST_TIMES) and children and children[0].getType() == kind:
            children[:1] = [children[0].getChild(k) for k in range(children[0].getNumChildren())]
        name = node.getCharacter() if node.isOperator() else node.getName() or "an unknown operator"
        if kind != library.AST_FUNCTION:
            name = "delay" if kind == library.AST_FUNCTION_DELAY else _FUNCTIONS.get(name, name)
        if kind == library.AST_FUNCTION_RATE_OF:
            name = "rateOf"
        return Call(name, tuple(map(self._formula, children)))


def _number(value: float) -> Formula:
    """A double stands for the decimal that it prints as."""
    return Fraction(repr(value)) if math.isfinite(value) else Call(repr(value))


def _degree(formula: Formula, name: str) -> float:
    """An upper bound; infinite where the name is under anything but + - * and a numerator."""
    if not isinstance(formula, Call):
        return formula == name
    degrees = [_degree(argument, name) for argument in formula.arguments]
    if formula.function in ("+", "-") or not any(degrees):
        return max(degrees, default=0)
    return (
        sum(degrees) if formula.function == "*" or (formula.function == "/" and not degrees[1]) else math.inf
    )
