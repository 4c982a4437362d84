"""What every method hands back, before it is dressed for the caller."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from fewnomial.certification.roots import Roots
from fewnomial.solving.target import Target
from fewnomial.tracking.results import Ledger

Completeness: TypeAlias = Literal["proved", "expected", "incomplete"]


@dataclass(frozen=True, slots=True)
class Answer:
    """The roots are in the target's scaled variables if there is a target, and include those not kept.

    `curves` is None while it is open whether there are solutions that are not isolated. `modular_tried` says
    that a Gröbner basis modulo a prime has been asked for already.
    """

    roots: Roots
    completeness: Completeness
    curves: bool | None
    method: str
    reason: str = ""
    target: Target | None = None
    ledger: Ledger | None = None
    notes: tuple[str, ...] = ()
    modular_tried: bool = False
