"""Expression graphs as SymPy expressions."""

from __future__ import annotations

from typing import Any

from fewnomial.algebra.graph import Node
from fewnomial.algebra.numbers import Exact, parts_of
from fewnomial.errors import InputError


def sympy_expression(node: Node) -> Any:
    try:
        import sympy
    except ImportError:
        raise InputError("this takes SymPy: in fewnomial's folder, pip install '.[sympy]'") from None

    def number(value: Exact) -> Any:
        parts = parts_of(value).items()
        return sympy.Add(
            *(sympy.Rational(v.numerator, v.denominator) * sympy.sqrt(r) * sympy.pi**k for (r, k), v in parts)
        )

    symbols = {name: sympy.Symbol(name) for name in node.bounds.names}
    return node.folded(
        lambda terms, parts: sympy.Add(
            *(
                sympy.Mul(number(c), *((parts[x] if x in parts else symbols[x]) ** e for x, e in m))
                for m, c in terms.items()
            )
        )
    )
