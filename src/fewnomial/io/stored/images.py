"""The stored form of the image of a map: its pseudo-witness set, and a witness set of the source."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from fewnomial.io.stored.witnesses import decode_witness, encode_witness
from fewnomial.runtime import Run
from fewnomial.varieties.images import Image


def encode_image(image: Image) -> Iterator[str]:
    fields = {
        "variables": image.variables,
        "dimension": image.dimension,
        "witness": encode_witness(image.witness),
        "source": encode_witness(image._source),
        "seed": image.seed,
    }
    yield json.dumps(fields, allow_nan=False)[1:-1]


def decode_image(fields: Mapping[str, Any]) -> Image:
    witness = decode_witness(fields["witness"])
    if len(witness.sliced.coordinates) != len(fields["variables"]):
        raise ValueError("a witness set does not fit its equations")
    return Image(
        tuple(fields["variables"]), witness, decode_witness(fields["source"]), Run.start(fields["seed"])
    )
