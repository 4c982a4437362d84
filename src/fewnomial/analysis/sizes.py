"""What can be read off a system or a network. This takes no worker, so there is a finding for any budget."""

from __future__ import annotations

from fewnomial.analysis.job import Job
from fewnomial.analysis.result import Finding, Passage
from fewnomial.analysis.words import counted, listed, with_formulas


def system_size(job: Job) -> Finding:
    system = job.system
    supports = [support for support in system.supports() if len(support)]
    degrees, terms = [int(support.sum(axis=1).max()) for support in supports], list(map(len, supports))
    text = f"{counted(len(system.equations), 'equation')} in {counted(len(system.variables), 'unknown')}"
    text += f" ({listed(system.variables)})"
    text += (
        f", with {len(system.inequalities):,} inequalit{'y' if len(system.inequalities) == 1 else 'ies'}"
        * bool(system.inequalities)
    )
    calls = list(dict.fromkeys(x for f in system.expressions for x in f.dependents))
    text += f", with {listed(calls)}" if calls else ""
    if supports and not calls:
        text += f", of degree {_span(degrees)}, with {_span(terms)} term{'s' * (max(terms) > 1)}"
    passages = [Passage(text + " each" * (len(supports) > 1 and not calls) + ".")]
    if system.nonzero:
        passages += with_formulas(
            "Denominators and other exclusions, which must not vanish:",
            system.nonzero,
            job.command("convert"),
        )
    if len(supports) < len(system.variables):
        passages.append(Passage("There are fewer equations than unknowns, so no solution is isolated."))
    if job.free:
        have = "has no value, so it counts" if len(job.free) == 1 else "have no value, so they count"
        text = f"{listed(job.free)} {have} as general. For the solutions themselves, give values:"
        passages.append(Passage(text, (), job.command(f"analyze {settings(job.free)}")))
    fields = {
        "equations": len(system.equations),
        "objective": system.objective is not None,
        "variables": list(system.variables),
        "free_parameters": job.free,
        "degrees": degrees,
        "terms": terms,
    }
    return Finding("size", "The system", tuple(passages), fields)


def network_size(job: Job) -> Finding:
    network = job.network
    passages = [
        Passage(
            f"{len(network.species):,} species ({listed(network.species)}) in "
            f"{counted(len(network.reactions), 'reaction')}, with "
            f"{counted(len(network.conservation_laws), 'conservation law')}."
        )
    ]
    missing = [name for name, value in network.parameters.items() if value is None]
    missing += [law.name for law in network.conservation_laws if law.total is None]
    if missing:
        text = f"The steady states need a value for {listed(missing)}:"
        passages.append(Passage(text, (), job.command(f"analyze {settings(missing)}")))
    fields = {
        "species": list(network.species),
        "reactions": len(network.reactions),
        "rational": network.rational,
        "free_parameters": missing,
    }
    return Finding("size", "The network", tuple(passages), fields)


def settings(names: list[str]) -> str:
    return " ".join(f"--set {name}=VALUE" for name in names[:3]) + " ..." * (len(names) > 3)


def _span(numbers: list[int]) -> str:
    return f"{min(numbers):,}" + f" to {max(numbers):,}" * (min(numbers) < max(numbers))
