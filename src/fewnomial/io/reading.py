"""Systems from files, recognised by their content."""

from __future__ import annotations

import os
import stat
import sys
import warnings
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, BinaryIO

from fewnomial.algebra.building import Values, as_any_system
from fewnomial.algebra.limits import FILE_BYTES
from fewnomial.algebra.parsing import Source
from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.io.formats.decoding import decoded
from fewnomial.io.formats.phc import is_phc
from fewnomial.io.formats.reading import Reading
from fewnomial.io.networks.recognition import is_network
from fewnomial.runtime.lazy import entry

if TYPE_CHECKING:
    from fewnomial.networks.network import Network

_CHUNK = 1 << 20
_READERS = {"system": "io.formats.recognition.read_text", "network": "io.networks.reading.network_in"}
"""For each kind of file its reader, which is imported on use."""


def read(path: str | os.PathLike[str], *, values: Values | None = None, modulus: int | None = None) -> System:
    """Read a system in any format, which is recognised by content. The path "-" is standard input.

    The formats are .poly, PHCpack, Bertini, msolve, pasted lists, SBML and reaction lists. A network gives the
    steady states of its compatibility class, as in `Network.system`. `values` sets parameters, and whatever else
    `read_network` can set. A file over a prime field is read only if `modulus` is its characteristic. Where the
    text allows two readings, a warning states the one that was chosen.
    """
    return in_field(reading_of(read_source(path), values), modulus)


def reading_of(source: Source, values: Values | None = None) -> Reading:
    """The system in any field. The reader's notes become warnings."""
    found = contents(source, values)
    return found if isinstance(found, Reading) else Reading(found.system(), dialect="a reaction network")


def in_field(reading: Reading, modulus: int | None) -> System:
    if reading.modulus not in (None, modulus):
        p = reading.modulus
        cause = (
            f"not {modulus}"
            if modulus
            else f"which only solve, groebner and convert take (in Python, modulus={p})"
        )
        raise reading.system.error(f"the file has the characteristic {p}, {cause}")
    return reading.system


def read_network(path: str | os.PathLike[str], *, values: Values | None = None) -> Network:
    """Read SBML, a COMBINE archive or a reaction list. `values` sets parameters, sizes, initial values and totals."""
    source = read_source(path)
    if not _holds_network(source):
        cause = "this is neither SBML nor a list of reactions such as 'A + B <-> C; k1, k2'"
        raise InputError(cause, source=source.name)
    network: Network = entry(_READERS["network"])(source, values)
    return network


def contents(source: Source, values: Values | None) -> Reading | Network:
    """A system in any field, or a network. The reader's notes become warnings."""
    if _holds_network(source):
        network: Network = entry(_READERS["network"])(source, values)
        _warn(*(f"{source.name}: {note}" for note in network.notes))
        return network
    reading: Reading = entry(_READERS["system"])(source)
    reading = replace(reading, system=as_any_system(reading.system, values))
    _warn(*reading.notes, *islice(_constant_equations(reading, source), 3))
    return reading


def _constant_equations(reading: Reading, source: Source) -> Iterator[str]:
    """A note on each equation such as 2 = 0, which is more often a slip than meant."""
    values = {name: value for name, value in reading.system.parameters.items() if value is not None}
    for f, place in zip(reading.system.equations, reading.places, strict=False):
        if values.keys() >= set(f.names):
            with suppress(InputError, ZeroDivisionError):
                if constant := f.substitute(values):
                    given = "with the parameters' values " * bool(f.names)
                    says = f"{given}it says {str(constant)[:40]} = 0"
                    yield source.remark(
                        place, f"this has no unknown; as an equation, {says}, so nothing solves it"
                    )


def _warn(*notes: str) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=5)


def _holds_network(source: Source) -> bool:
    # The free text after a PHCpack system may have arrows.
    return is_network(source.text) and not is_phc(source.text)


def read_source(path: str | os.PathLike[str]) -> Source:
    """A file's text, with plain line ends."""
    name = "<stdin>" if os.fspath(path) == "-" else os.fspath(path)
    try:
        with nullcontext(sys.stdin.buffer) if os.fspath(path) == "-" else open(path, "rb") as file:
            data = _limited(file, name)
    except OSError as error:
        raise InputError(f"can't read the file: {error.strerror}", source=name) from None
    if data.startswith(b"PK\x03\x04"):
        data, name = entry("io.networks.archives.model_in_archive")(data, name) or (data, name)
    source, notes = decoded(data, name)
    _warn(*notes)
    return source


def _limited(file: BinaryIO, name: str) -> bytes:
    """All bytes, unless they are too many. A saved result on a disk may have any size."""
    chunks = [file.read(_CHUNK)]
    if len(chunks[0]) == _CHUNK and stat.S_ISREG((status := os.fstat(file.fileno())).st_mode):
        if not chunks[0].startswith(b'{"format"'):
            FILE_BYTES.check(status.st_size, name)
        return chunks[0] + file.read()
    size = 0
    while chunks[-1]:
        FILE_BYTES.check(size := size + len(chunks[-1]), name)
        chunks.append(file.read(_CHUNK) if len(chunks[-1]) == _CHUNK else b"")
    return b"".join(chunks)
