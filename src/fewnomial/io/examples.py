"""Systems and networks to try things on, by name."""

from __future__ import annotations

import re
from collections.abc import Callable
from textwrap import dedent
from typing import NamedTuple

from fewnomial.algebra import classics
from fewnomial.algebra.parsing import Source
from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.io.formats.poly import read_poly
from fewnomial.io.networks.reading import network
from fewnomial.io.networks.recognition import is_network
from fewnomial.networks.network import Network

LARGEST = 100


class Series(NamedTuple):
    summary: str
    make: Callable[[int], System]
    least: int


class Single(NamedTuple):
    summary: str
    text: str


SERIES = {
    "cyclic": Series("the cyclic N-roots: 70, 156 and 924 for N = 5, 6 and 7", classics.cyclic, 2),
    "katsura": Series("Katsura's model of a magnet: 2^N solutions", classics.katsura, 1),
    "noon": Series("Noonburg's neural network: 3^N - 2N solutions", classics.noon, 2),
    "eco": Series("a model from economics: 2^(N - 2) solutions", classics.eco, 3),
    "minors": Series("the adjacent minors of a 2 by N matrix: binomials", classics.adjacent_minors, 2),
}

SINGLES = {
    "clebsch": Single(
        "the 27 lines on the Clebsch cubic surface, all real",
        """
        variables: a1, a2, b1, b2
        1536*b1^3 - 3296*b1^2*b2 - 352*b1^2 - 5232*b1*b2^2 - 12672*b1*b2 - 9196*b1 + 1144*b2^3 -
            4092*b2^2 - 11374*b2 - 3993
        4992*a1*b1^2 - 5088*a1*b1*b2 + 2112*a1*b1 - 4968*a1*b2^2 - 10032*a1*b2 - 7986*a1 - 3504*a2*b1^2 -
            10224*a2*b1*b2 - 12144*a2*b1 + 3996*a2*b2^2 - 6996*a2*b2 - 11253*a2 - 1216*b1^2 - 12416*b1*b2 -
            20416*b1 - 5316*b2^2 - 24684*b2 - 11737
        1728*a1^2*b1 - 648*a1^2*b2 + 792*a1^2 - 1872*a1*a2*b1 - 3288*a1*a2*b2 - 3168*a1*a2 + 192*a1*b1 -
            3152*a1*b2 - 6072*a1 - 1668*a2^2*b1 + 1518*a2^2*b2 - 957*a2^2 - 3904*a2*b1 - 3156*a2*b2 -
            8206*a2 - 3728*b1 - 4412*b2 - 3762
        1728*a1^3 - 2268*a1^2*a2 + 1728*a1^2 - 4914*a1*a2^2 - 8712*a1*a2 - 10224*a1 + 1701*a2^3 -
            4113*a2^2 - 13302*a2 - 3536
        """,
    ),
    "two-cubics": Single(
        "two plane cubics that meet in 7 real points",
        """
        -7*x - 9*y - 10*x^2 + 17*x*y + 10*y^2 + 16*x^2*y - 17*x*y^2
        2*x - 5*y + 5*x^2 + 5*x*y + 5*y^2 - 6*x^2*y - 6*x*y^2
        """,
    ),
    "robot-arm": Single(
        "the elbow (x, y) of an arm with two links whose hand is at (a, b)",
        """
        variables: x, y
        parameters: a = 7, b = 1, L1 = 5, L2 = 5
        x^2 + y^2 = L1^2
        (a - x)^2 + (b - y)^2 = L2^2
        """,
    ),
    "twisted-cubic": Single(
        "a space curve that three quadrics cut out",
        """
        y - x^2
        z - x*y
        x*z - y^2
        """,
    ),
    "folium": Single(
        "the folium of Descartes, as a curve (x, y) that t runs along",
        """
        variables: x, y, t
        x = 3*t/(1 + t^3)
        y = 3*t^2/(1 + t^3)
        """,
    ),
    "schloegl": Single(
        "Schlögl's reaction network, with two stable steady states",
        """
        2X <-> 3X; k1 = 6, k2 = 1
        0 <-> X; k3 = 6, k4 = 11
        """,
    ),
}


def example(name: str) -> System | Network:
    """A classic system or network, such as "cyclic-7" or "clebsch". The command `fewnomial example` lists them.

    >>> example("cyclic-3").equations
    (x0 + x1 + x2, x0*x1 + x0*x2 + x1*x2, x0*x1*x2 - 1)
    """
    text = example_text(name)
    if is_network(text):
        return network(text)
    return read_poly(Source(text, name))


def example_text(name: str) -> str:
    """As a file has it."""
    if name in SINGLES:
        return f"# {name}: {SINGLES[name].summary}{dedent(SINGLES[name].text)}"
    found = re.fullmatch(r"([a-z]+)-?([0-9]{1,9})", str(name))
    if not found or found[1] not in SERIES:
        raise InputError(f"there is no example {name!r}; there are {', '.join(catalogue())}")
    series, n = SERIES[found[1]], int(found[2])
    if not series.least <= n <= LARGEST:
        raise InputError(f"in {found[1]}-N, N runs from {series.least} to {LARGEST}, so it can't be {n}")
    return f"# {found[1]}-{n}: {series.summary}\n{series.make(n)}"


def catalogue() -> dict[str, str]:
    """A summary for each name."""
    series = {f"{name}-N": entry.summary for name, entry in SERIES.items()}
    return series | {name: entry.summary for name, entry in SINGLES.items()}
