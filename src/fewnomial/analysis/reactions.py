"""The steps for a reaction network: its equations, its steady states, and what holds for all rate constants."""

from __future__ import annotations

from collections.abc import Iterator

from fewnomial.analysis.job import Job
from fewnomial.analysis.messages import plain
from fewnomial.analysis.result import Finding, Passage
from fewnomial.analysis.shapes import binomial_passages
from fewnomial.analysis.words import CERTAINTY, absence, counted, listed, noted, with_formulas
from fewnomial.errors import UndecidedError
from fewnomial.networks.steady import steady_states as find
from fewnomial.networks.structure import network_structure


def equations(job: Job) -> Iterator[Finding]:
    network = job.network
    command = job.command("network --only equations" if network.rational else "network")
    kinetics = "follow mass action" if network.mass_action else "are not all those of mass action"
    rates = [f"{x}' = {f}" for x, f in zip(network.species, network.equations, strict=True)]
    text = (
        f"The rates {kinetics}, and the deficiency is {network.deficiency}. The concentrations change thus:"
    )
    passages = with_formulas(text, rates, command)
    if laws := network.conservation_laws:
        passages += with_formulas(
            "These sums stay constant:", [f"{x.form} = {x.name}" for x in laws], command
        )
    fields = {name: getattr(network, name) for name in ("species", "equations", "deficiency", "mass_action")}
    fields["parameters"] = [
        {"name": name, "value": _text(value)} for name, value in network.parameters.items()
    ]
    fields["conservation_laws"] = [
        {"polynomial": x.form, "name": x.name, "total": _text(x.total)} for x in laws
    ]
    yield Finding("network", "Equations", (*passages, *noted(network.notes)), fields)


def steady_states(job: Job) -> Iterator[Finding]:
    network = job.network
    found = find(network, **job.options())
    where = " with the conserved totals of the initial state" * bool(network.conservation_laws)
    stable, unclear = (sum(state.stable is verdict for state in found) for verdict in (True, None))
    if found:
        text = f"{counted(len(found), 'positive steady state')}{where}: {stable} stable"
        text += f", {unclear} of undecided stability" * bool(unclear) + f". {CERTAINTY[found.completeness]}"
    else:
        text = absence(f"positive steady state{where}", found.completeness)
    passages = [Passage(text), *noted(found.notes)]
    if found.why_none:
        text = f"The reason: {found.why_none}. For the states at which species vanish:"
        passages.append(Passage(text, (), job.command("network --nonnegative")))
    if found.rest:
        text = f"With {listed([*found.set_aside])} set aside, the other species have "
        passages.append(Passage(text + f"{counted(len(found.rest), 'positive steady state')}."))
    if found.robust:
        passages.append(Passage(f"At these rates, varying the totals doesn't change {listed(found.robust)}."))
    names = [law.name for law in network.conservation_laws] or [*network.parameters]
    if len(found) > 1 and names and network.rational:
        words = f"bifurcate --vary {names[0]}=LO:HI --plot diagram.png"
        passages.append(Passage("To find the range in which there are several:", (), job.command(words)))
    fields = {"species": found.species, "steady_states": found.states, "completeness": found.completeness}
    yield Finding("network", "Steady states", tuple(passages), fields)
    if found.completeness == "incomplete":
        raise UndecidedError("some may be missing")


def structure(job: Job) -> Iterator[Finding]:
    found, command = network_structure(job.network, **job.options()), job.command("network --only structure")
    passages = []
    if found.binomiality.binomial is not None:
        passages += binomial_passages(found.binomiality, "the rates of change", job.command("binomial"))
    if (form := found.parametrization) is not None:
        formulas = [f"{name} = {text}" for name, text in form.expressions.items() if name not in form.free]
        text = "The positive steady states are" + f", for any positive {listed(form.free)}" * bool(form.free)
        passages += with_formulas(f"{text}:", formulas, command)
        if form.conditions:
            passages += with_formulas("They exist if:", [f"{c} > 0" for c in form.conditions], command)
    if found.robust:
        passages.append(
            Passage(f"The totals have no effect on the steady value of {listed([*found.robust])}.")
        )
    if found.exceptions and (form or found.robust):
        passages += with_formulas("This assumes that these are not 0:", found.exceptions, command)
    verdict = {True: "Yes", False: "No", None: "Undecided"}[found.multistationary]
    passages.append(
        Passage(f"Can some rates and totals give several positive steady states? {verdict}: {found.reason}.")
    )
    names = ("binomiality", "parametrization", "robust", "exceptions", "multistationary", "reason")
    fields = {"binomial": found.binomiality.binomial} | {name: plain(getattr(found, name)) for name in names}
    yield Finding("network", "For all rate constants", tuple(passages), fields)
    if found.binomiality.binomial is None:
        raise UndecidedError("it is undecided whether binomials generate the ideal")
    if found.multistationary is None:
        job.check_time()


def _text(value: object) -> str | None:
    return None if value is None else str(value)
