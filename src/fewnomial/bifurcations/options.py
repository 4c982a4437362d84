"""What a bifurcation diagram may spend."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class BifurcationOptions:
    """What goes over a budget is searched for instead, and the result says so."""

    max_hurwitz_size: int = 7
    """Hurwitz's determinant for more independent unknowns has too many terms to write down."""
    max_expanded_size: int = 4
    """Up to here it is short enough to be written in the unknowns themselves, for a Gröbner basis."""
    max_hopf_degree: int = 400
    """Of the resultant whose roots hold the Hopf points. The time grows with its cube, and is a second or two here."""
    first_samples: int = 32
    """A search starts with so many steps along each branch, or across the range."""
    hopf_halvings: int = 7
    """How often a step is halved where a pair of eigenvalues nears the imaginary axis, but stays on its side."""
    scan_halvings: int = 28
    """How often a search halves a step over which something changes: to ten digits of the range."""
    slices: int = 24
    """A map starts with so many steps of its second parameter."""
    slice_halvings: int = 4
    """How often such a step is halved where the diagrams at its ends differ: to about a pixel."""
    slice_move: float = 0.06
    """Diagrams also differ if a critical value moves by this share of its range."""
