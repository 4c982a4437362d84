"""The stored form of a component that is a point."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from fewnomial.algebra.balls import precision
from fewnomial.algebra.system import System
from fewnomial.io.stored.solutions import from_pairs, pairs
from fewnomial.runtime.lazy import flint
from fewnomial.varieties.isolated import IsolatedPoint


def encode(component: IsolatedPoint) -> dict[str, Any]:
    fields: dict[str, Any] = {"point": pairs(component.point), "multiplicity": component.multiplicity}
    if component.balls is not None:
        digits = math.ceil(max(x.bits() for x in component.balls) * math.log10(2)) + 40
        fields["balls"] = [[part.str(digits) for part in (x.real, x.imag)] for x in component.balls]
    return fields


def decode(fields: Mapping[str, Any], system: System) -> IsolatedPoint:
    (point,), balls = from_pairs([fields["point"]], len(system.variables)), None
    if "balls" in fields:
        with precision(4 * max(len(text) for pair in fields["balls"] for text in pair) + 64):
            balls = [
                flint.acb(flint.arb(re), flint.arb(im))
                for (re, im), _ in zip(fields["balls"], point, strict=True)
            ]
    return IsolatedPoint(system, point, fields["multiplicity"], balls)
