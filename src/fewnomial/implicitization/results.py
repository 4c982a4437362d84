"""The result of `implicitize`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from fewnomial.algebra.polynomial import Polynomial
from fewnomial.certification.completeness import Completeness
from fewnomial.display import Displayed

Point: TypeAlias = tuple[int, ...]
Bound: TypeAlias = tuple[Point, int]
Verification: TypeAlias = Literal["substitution", "random points", "modulo a prime", "numerical", "none"]

_SHOWN = 40
_VERIFICATIONS = {
    "substitution": "Verified by exact substitution.",
    "random points": "Verified exactly at random points of the source.",
    "modulo a prime": "Verified modulo a random prime.",
    "numerical": "Checked in ball arithmetic at fresh points, which is no proof.",
    "none": "NOT EXACT: some coefficients were not recognised, and are rounded.",
}


@dataclass(frozen=True, slots=True)
class ExposedFace:
    """The part of the Newton polytope on which the product with `direction` is greatest, namely `height`.

    `direction` is scaled to coprime integers. `minimum` is the least exponent of each variable on the face.
    """

    direction: Point
    kind: Literal["vertex", "face", "whole polytope"]
    minimum: Point
    height: int

    @property
    def vertex(self) -> Point | None:
        return self.minimum if self.kind == "vertex" else None

    def __str__(self) -> str:
        if self.kind == "face":
            return (
                f"The direction exposes a face, not a vertex; its coordinatewise minimum is {self.minimum}."
            )
        return "The direction exposes " + (
            f"the vertex {self.minimum}." if self.vertex else "the whole polytope."
        )


@dataclass(frozen=True, slots=True, repr=False)
class NewtonPolytope:
    """A polytope, or part of one. (a, b) says a . x <= b in `facets` and `bounds`, and a . x = b in `equations`.

    Unless `complete`, `vertices` are those found so far, `facets` is empty, and the polytope lies within `bounds`
    and `equations`. `calls` counts the directions given to the oracle, `unresolved` those without an answer, and
    `rejected` the answers that contradicted another.
    """

    vertices: tuple[Point, ...]
    facets: tuple[Bound, ...]
    equations: tuple[Bound, ...]
    bounds: tuple[Bound, ...]
    complete: bool
    calls: int
    unresolved: int
    rejected: int

    def __repr__(self) -> str:
        count = f"{len(self.vertices):,} vertices"
        first = f"Newton polytope, INCOMPLETE: {count} so far, within {len(self.bounds):,} half-spaces"
        if self.complete:
            dimension = len(self.vertices[0]) - len(self.equations)
            first = f"Newton polytope of dimension {dimension}: {count}, {len(self.facets):,} facets"
        troubles = f", {self.unresolved:,} unresolved, {self.rejected:,} rejected" * bool(
            self.unresolved + self.rejected
        )
        lines = [first + f" ({self.calls:,} oracle calls{troubles})" * bool(self.calls)]
        lines += [f"  {vertex}" for vertex in self.vertices[:_SHOWN]]
        if len(self.vertices) > _SHOWN:
            lines.append(f"  ... and {len(self.vertices) - _SHOWN:,} more; --json gives all.")
        return "\n".join(lines)


@dataclass(frozen=True, slots=True, repr=False)
class Implicitization(Displayed):
    """The closure of an image. `components` has the dimension and degree of each irreducible piece.

    `dimension` (-1 if it is empty) and `degree` are those of the largest pieces. If these are hypersurfaces,
    `polynomial` is their equation without repeated factors. Otherwise `equations` generate all that vanish on the
    image, up to the degree `equations_degree`. What was not asked for, or not found, is None.
    """

    variables: tuple[str, ...]
    dimension: int
    degree: int
    components: tuple[tuple[int, int], ...]
    seed: int
    fingerprint: str
    polynomial: Polynomial | None = None
    equations: tuple[Polynomial, ...] | None = None
    equations_degree: int | None = None
    verification: Verification | None = None
    polytope: NewtonPolytope | None = None
    face: ExposedFace | None = None
    completeness: Completeness = "expected"
    seconds: float = 0.0
    notes: tuple[str, ...] = ()

    @property
    def terms(self) -> int | None:
        return None if self.polynomial is None else len(self.polynomial.terms)

    def __repr__(self) -> str:
        n, space = len(self.variables), f"({', '.join(self.variables)})"
        if self.dimension in (-1, n):
            lines = [
                f"The image in {space} is "
                + ("empty." if self.dimension < 0 else "dense: it has no equation.")
            ]
        else:
            kind = (
                "a hypersurface of"
                if self.dimension == n - 1
                else f"a variety of dimension {self.dimension} and"
            )
            pieces = f", with {len(self.components)} components" * (len(self.components) > 1)
            lines = [f"The image in {space} is {kind} degree {self.degree:,}{pieces}."]
        if self.polynomial is not None:
            lines += [
                f"Its equation has {self.terms:,} term{'s' * (self.terms != 1)}:",
                f"  {self.polynomial}",
            ]
        elif self.equations_degree is not None:
            lines.append(
                f"Its equations of degree up to {self.equations_degree}:" + " none" * (not self.equations)
            )
            lines += [f"  {f}" for f in self.equations or ()]
        if self.verification:
            lines.append(_VERIFICATIONS[self.verification])
        lines += [str(part) for part in (self.polytope, self.face) if part]
        verdict = "INCOMPLETE" if self.completeness == "incomplete" else "True with probability one"
        lines.append(f"{verdict}; {self.seconds:.3g} s, seed {self.seed}")
        return "\n".join([*lines, *(f"Note: {note}." for note in self.notes)])
