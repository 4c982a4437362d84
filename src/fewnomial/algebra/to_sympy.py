"""Expression graphs as SymPy expressions."""

from __future__ import annotations

from typing import Any

from fewnomial.algebra.graph import Node
from fewnomial.algebra.numbers import has_symbols, parts_of
from fewnomial.errors import InputError


def sympy_expression(node: Node) -> Any:
    try:
        import sympy
    except ImportError:
        raise InputError("this takes SymPy: in fewnomial's folder, pip install '.[sympy]'") from None

    functions = {"": sympy.S, "abs": sympy.Abs, **dict.fromkeys(("1/", "reciprocal"), lambda x: 1 / x)}

    def applied(function: str, argument: Any) -> Any:
        return (functions.get(function) or getattr(sympy, function))(argument)

    def number(value: Any) -> Any:
        if has_symbols(value):
            products = (
                sympy.Mul(
                    number(c), *(applied(s.function, number(s.argument)) ** number(e) for s, e in product)
                )
                for product, c in value.terms.items()
            )
            return sympy.Add(*products)
        parts = parts_of(value).items()
        return sympy.Add(
            *(sympy.Rational(v.numerator, v.denominator) * sympy.sqrt(r) * sympy.pi**k for (r, k), v in parts)
        )

    def factor(name: Any) -> Any:
        """An unknown, or the call of a function."""
        if not hasattr(name, "function"):
            return sympy.Symbol(name)
        inside = sympy_expression(name.argument.graph)
        return sympy.root(inside, name.order) if name.function == "root" else applied(name.function, inside)

    symbols = {name: factor(name) for name in node.bounds.names}
    return node.folded(
        lambda terms, parts: sympy.Add(
            *(
                sympy.Mul(number(c), *((parts[x] if x in parts else symbols[x]) ** e for x, e in m))
                for m, c in terms.items()
            )
        )
    )
