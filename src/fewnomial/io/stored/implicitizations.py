"""The JSON form of an implicitization."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fewnomial.algebra.building import as_quotient
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.implicitization.results import Bound, ExposedFace, Implicitization, NewtonPolytope, Point

_PLAIN_FIELDS = (
    "dimension",
    "degree",
    "equations_degree",
    "verification",
    "completeness",
    "seed",
    "seconds",
    "fingerprint",
)
_BOUNDS = ("facets", "equations", "bounds")
_COUNTS = ("calls", "unresolved", "rejected")


def encode_implicitization(result: Implicitization) -> Iterator[str]:
    polytope, face = result.polytope, result.face
    fields = {
        "variables": result.variables,
        **{name: getattr(result, name) for name in (*_PLAIN_FIELDS, "terms", "notes")},
        "components": [{"dimension": dimension, "degree": degree} for dimension, degree in result.components],
        "polynomial": None if result.polynomial is None else str(result.polynomial),
        "equations": None if result.equations is None else list(map(str, result.equations)),
        "vertices": polytope and polytope.vertices,
        "polytope": polytope and {name: getattr(polytope, name) for name in ("complete", *_COUNTS, *_BOUNDS)},
        "vertex": face and face.vertex,
        "face": face and {name: getattr(face, name) for name in ("direction", "kind", "minimum", "height")},
    }
    yield json.dumps(fields)[1:-1]


def decode_implicitization(fields: Mapping[str, Any]) -> Implicitization:
    def point(entries: Sequence[Any]) -> Point:
        if len(entries) != len(fields["variables"]) or not all(isinstance(x, int) for x in entries):
            raise ValueError("a vector must have a whole number for each variable")
        return tuple(entries)

    def bounds(pairs: Sequence[Any]) -> tuple[Bound, ...]:
        return tuple((point(a), int(b)) for a, b in pairs)

    def polynomial(text: str) -> Polynomial:
        return as_quotient(str(text)).numerator

    polytope, face = fields["polytope"], fields["face"]
    return Implicitization(
        variables=tuple(fields["variables"]),
        components=tuple((c["dimension"], c["degree"]) for c in fields["components"]),
        polynomial=fields["polynomial"] and polynomial(fields["polynomial"]),
        equations=None if fields["equations"] is None else tuple(map(polynomial, fields["equations"])),
        polytope=polytope
        and NewtonPolytope(
            tuple(map(point, fields["vertices"])),
            bounds(polytope["facets"]),
            bounds(polytope["equations"]),
            bounds(polytope["bounds"]),
            bool(polytope["complete"]),
            *(int(polytope[name]) for name in _COUNTS),
        ),
        face=face
        and ExposedFace(point(face["direction"]), face["kind"], point(face["minimum"]), face["height"]),
        notes=tuple(fields["notes"]),
        **{name: fields[name] for name in _PLAIN_FIELDS},
    )
