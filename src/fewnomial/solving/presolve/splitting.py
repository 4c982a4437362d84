"""Splitting the solutions where an equation factors, and removing unknowns in each piece."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from fewnomial.algebra.factoring import factors
from fewnomial.algebra.linear import of_lower_degrees
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.runtime import Run
from fewnomial.solving.presolve.elimination import Piece, eliminated
from fewnomial.solving.presolve.simplify import presolve


def pieces(system: System, run: Run) -> Iterator[Piece]:
    """Disjoint pieces that make up the solutions: where the first factor vanishes, where only the next does...

    So each component is dense in a component of exactly one piece. A piece can have other components too.
    """
    stack = [Piece.whole(system)]
    while stack:
        run.check_time()
        if (factored := _factored(stack.pop())) is None:
            continue
        piece, products = factored
        if (smaller := eliminated(piece, linear=True)) is not None:
            stack.append(smaller)
        elif products:
            stack += reversed(_branches(piece, products))
        elif (smaller := _row_reduced(piece) or eliminated(piece, linear=False)) is not None:
            stack.append(smaller)
        elif (simplified := presolve(piece.system)) is not None:
            yield replace(piece, system=simplified)


def _factored(piece: Piece) -> tuple[Piece, dict[Polynomial, list[Polynomial]]] | None:
    """Without repeated factors or those that can't vanish, and the equations that are still products."""
    system, faithful = piece.system, piece.faithful
    if not all(system.nonzero):
        return None
    units = dict.fromkeys(g for f in system.nonzero for g, _ in factors(f))
    for f in system.equations:
        if f.expands_cheaply and len(f.terms) == 2 and f.constant_term:
            units |= dict.fromkeys(map(Polynomial.variable, f.names))
    lists = []
    for f in filter(None, system.equations):
        kept = [(g, e) for g, e in factors(f) if g not in units]
        if not kept:
            return None
        faithful &= all(e == 1 for _, e in kept)
        lists.append((f, [g for g, _ in kept]))
    vanishing = {kept[0] for _, kept in lists if len(kept) == 1}
    equations = {}
    for f, gs in lists:
        if len(gs) == 1 or vanishing.isdisjoint(gs):
            whole = len(gs) == sum(e for _, e in factors(f))
            equations[f if whole else math.prod(gs[1:], start=gs[0])] = gs
    system = replace(system, equations=tuple(equations), nonzero=tuple(units))
    return Piece(system, piece.coordinates, faithful), {f: gs for f, gs in equations.items() if len(gs) > 1}


def _branches(piece: Piece, products: Mapping[Polynomial, list[Polynomial]]) -> list[Piece]:
    uses = Counter(g for gs in products.values() for g in gs)
    chosen = min(products, key=lambda f: (len(products[f]), -max(uses[g] for g in products[f])))
    order = sorted(products[chosen], key=lambda g: -uses[g])
    others = tuple(f for f in piece.system.equations if f != chosen)
    systems = (
        replace(piece.system, equations=(g, *others), nonzero=(*piece.system.nonzero, *order[:k]))
        for k, g in enumerate(order)
    )
    return [Piece(system, piece.coordinates, False) for system in systems]


def _row_reduced(piece: Piece) -> Piece | None:
    """With combinations of lower degree in place of equations, if there are any."""
    if not piece.system.expands_cheaply:
        return None
    equations = of_lower_degrees(piece.system.equations)
    return None if equations is None else replace(piece, system=replace(piece.system, equations=equations))
