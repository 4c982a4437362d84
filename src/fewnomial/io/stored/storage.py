"""Saving and loading results. A stored file is one JSON object, which starts with its format and its kind."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from fewnomial.algebra.parsing import Source
from fewnomial.errors import InputError
from fewnomial.io.atomic import replacing
from fewnomial.io.reading import read_source
from fewnomial.runtime.lazy import entry

if TYPE_CHECKING:
    from fewnomial.families.family import Family
    from fewnomial.families.group import MonodromyGroup
    from fewnomial.families.sweep import Sweep
    from fewnomial.implicitization.results import Implicitization
    from fewnomial.solving.result import Solutions
    from fewnomial.varieties.component import Decomposition

FORMAT = 1

Stored: TypeAlias = "Solutions | Decomposition | Family | Sweep | MonodromyGroup | Implicitization"

_KINDS = {
    "solutions": ("Solutions", "solutions"),
    "decomposition": ("Decomposition", "components"),
    "family": ("Family", "families"),
    "group": ("MonodromyGroup", "families"),
    "implicitization": ("Implicitization", "implicitizations"),
    "sweep": ("Sweep", "sweeps"),
}
"""The class of each kind, and the module of this package with its `encode_KIND` and `decode_KIND`."""


def document(kind: str, members: Iterable[str]) -> Iterator[str]:
    """The text of a JSON object, in pieces."""
    yield f'{{"format": {FORMAT}, "kind": "{kind}", '
    yield from members
    yield "}\n"


def save(result: Stored, path: str | os.PathLike[str]) -> None:
    """Write a result so that `load` gives it back whole. An existing file is replaced only on success."""
    kind = next((kind for kind, (name, _) in _KINDS.items() if name == type(result).__name__), None)
    if kind is None or not type(result).__module__.startswith("fewnomial."):
        raise InputError(f"a {type(result).__name__} can't be saved")
    with replacing(path) as file:
        file.writelines(document(kind, _coder("encode", kind)(result)))


def _coder(verb: str, kind: str) -> Any:
    """Imported on use, so that a command loads only what it needs."""
    return entry(f"io.stored.{_KINDS[kind][1]}.{verb}_{kind}")


def is_stored(path: str | os.PathLike[str]) -> bool:
    """Whether a regular file starts as a JSON object does, which no system does."""
    try:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            return file.read(80).lstrip(b"\xef\xbb\xbf \t\r\n{").startswith(b'"format"')
    except OSError:
        return False


def load(path: str | os.PathLike[str]) -> Stored:
    """Read what `save` or `--output` wrote."""
    return decoded_result(read_source(path))


def decoded_result(source: Source) -> Stored:
    try:
        fields = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(
            error.pos, f"this is not a saved result, or it is cut short: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        fields = None
    if not isinstance(fields, dict) or not isinstance(fields.get("format"), int) or "kind" not in fields:
        raise InputError("this is not a result that fewnomial saved", source=source.name)
    if fields["format"] > FORMAT or str(fields["kind"]) not in _KINDS:
        found = f"{fields['kind']!r} in format {fields['format']}"
        raise InputError(
            f"the file holds {found}, which takes a later version of fewnomial", source=source.name
        )
    try:
        result: Stored = _coder("decode", fields["kind"])(fields)
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"the file is damaged: {cause}", source=source.name) from None
    return result
