"""Telling a network's file from a system's. This runs on every file, so it imports no reader until it must."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from fewnomial.algebra.parsing import Source

if TYPE_CHECKING:
    from fewnomial.networks.model import Model

_XML = re.compile(r"\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?sbml)")
_SIDE = r"[\w \t+$*./∅]"
_REACTION = re.compile(
    rf"^{_SIDE}*+(?::{_SIDE}*+)?(?:<?--?>|<--|<=>|[→←↔⇌⇄⟶]|=>{_SIDE}*+;)|^[ \t\w=]*+@reaction_network\b", re.M
)
_CATALYST_LINE = re.compile(r"^[^#%\n]*,[\w \t+()∅]*+(?:-->|[→↔⇌⇄])", re.M)


def is_network(text: str) -> bool:
    """Whether it is XML, or has a line that starts like a reaction.

    >>> is_network("2A + B <-> C; k1, k2"), is_network("x^2 - y  # x -> 0")
    (True, False)
    """
    if _XML.match(text):
        return True
    if not any(mark in text for mark in "<>→←↔⇌⇄⟶@"):
        return False
    return bool(_REACTION.search(text) or _CATALYST_LINE.search(text))


def read_model(source: Source) -> Model:
    if _XML.match(source.text):
        from fewnomial.io.networks.sbml import read_sbml

        return read_sbml(source)
    from fewnomial.io.networks.lists import read_list

    return read_list(source)
