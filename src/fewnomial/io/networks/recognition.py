"""Telling a network's file from a system's. This runs on every file, so it imports no reader."""

from __future__ import annotations

import re

from fewnomial.runtime.lazy import pattern

XML = pattern(r"\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?sbml)")
_SIDE = r"[\w \t+$*./∅]"
_REACTION = pattern(
    rf"^{_SIDE}*+(?::{_SIDE}*+)?(?:<?--?>|<--|<=>|[→←↔⇌⇄⟶]|=>{_SIDE}*+;)|^[ \t\w=]*+@reaction_network\b", re.M
)
_CATALYST_LINE = pattern(r"^[^#%\n]*,[\w \t+()∅]*+(?:-->|[→↔⇌⇄])", re.M)


def is_network(text: str) -> bool:
    """Whether it is XML, or has a line that starts like a reaction.

    >>> is_network("2A + B <-> C; k1, k2"), is_network("x^2 - y  # x -> 0")
    (True, False)
    """
    if XML.match(text):
        return True
    if not any(mark in text for mark in "<>→←↔⇌⇄⟶@"):
        return False
    return bool(_REACTION.search(text) or _CATALYST_LINE.search(text))
