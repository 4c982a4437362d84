"""Networks from the text of SBML or of a reaction list."""

from __future__ import annotations

from fewnomial.algebra.building import Values
from fewnomial.algebra.limits import one_allowance
from fewnomial.algebra.parsing import Source
from fewnomial.errors import InputError
from fewnomial.io.networks.lists import read_list
from fewnomial.io.networks.recognition import XML
from fewnomial.io.networks.sbml import read_sbml
from fewnomial.networks.network import Network, built


def network(text: str, *, values: Values | None = None) -> Network:
    """Make a network from the text of a reaction list, or of an SBML file.

    `values` sets parameters, compartments' sizes, initial concentrations and totals.

    >>> binding = network("A + B <-> C; on, off")
    >>> binding.equations
    ('-on*A*B + off*C', '-on*A*B + off*C', 'on*A*B - off*C')
    >>> [law.form for law in binding.conservation_laws]
    [A + C, B + C]
    """
    if not isinstance(text, str):
        raise InputError("a network is made from a text; for a file, use read_network")
    return network_in(Source(text), values)


def network_in(source: Source, values: Values | None = None) -> Network:
    with one_allowance(len(source.text)):
        return built((read_sbml if XML.match(source.text) else read_list)(source), values or {})
