"""Telling a network's file from a system's. This runs on every file, so it imports no reader."""

from __future__ import annotations

import re

from fewnomial.runtime.lazy import pattern

FORWARD_SIGNS, BACKWARD_SIGNS, TWO_WAY_SIGNS = "→⟶↦⟼↣⇾⇀⇁⥟➔➜➝➞⭢", "←⟵↤⟻↢⇽↼↽⥚⥞", "↔⟷⇌⇋⇄⇆⥂⥄"
DASHES = "‐‑‒–—−"
"""What a word processor makes of a minus sign."""

XML = pattern(r"\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?sbml)")
_SIGNS = FORWARD_SIGNS + BACKWARD_SIGNS + TWO_WAY_SIGNS
_SIDE = r"[\w \t\xa0+$*./∅⌀⁺⁻]"
_REACTION = pattern(
    rf"^{_SIDE}*+(?::{_SIDE}*+)?(?:<?[-{DASHES}]++>|<[-{DASHES}]{{2}}|<=++>|[{_SIGNS}]"
    rf"|(?:=++>|<-|[⇒⇔⟹⟺]){_SIDE}*+;)"
    r"|^[ \t\w=]*+@reaction_network\b"
    r"|^[ \t]*+(?:model|module)[ \t]++\*?\w++[ \t]*+(?:\([\w, \t]*+\))?[ \t]*+$",
    re.M,
)
_CATALYST_LINE = pattern(rf"^[^#%\n]*,[\w \t+()∅]*+(?:<?-->|<--|[{_SIGNS}])", re.M)


def is_network(text: str) -> bool:
    """Whether it is XML, or has a line that starts like a reaction or like a model in Antimony.

    >>> is_network("2A + B <-> C; k1, k2"), is_network("x^2 - y  # x -> 0")
    (True, False)
    """
    if XML.match(text):
        return True
    if not any(mark in text for mark in f"<>@'⇒⇔⟹⟺{_SIGNS}"):
        return False
    return bool(_REACTION.search(text) or _CATALYST_LINE.search(text))
