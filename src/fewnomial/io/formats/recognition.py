"""Systems from text in any format, recognised by content."""

from __future__ import annotations

from fewnomial.algebra.limits import one_allowance
from fewnomial.algebra.tokens import Source
from fewnomial.io.formats.bertini import is_bertini, read_bertini
from fewnomial.io.formats.msolve import is_msolve, read_msolve
from fewnomial.io.formats.phc import is_phc, read_phc
from fewnomial.io.formats.poly import read_equations
from fewnomial.io.formats.reading import Reading


def read_text(source: Source) -> Reading:
    """PHCpack comes first, since its free text may hold another program's input."""
    text = source.text
    if text.lstrip().startswith('{"format"'):
        raise source.error(0, "this is a result that fewnomial saved, not a system")
    with one_allowance(len(text)):
        for recognises, reader in ((is_phc, read_phc), (is_bertini, read_bertini), (is_msolve, read_msolve)):
            if recognises(text):
                return reader(source)
        return read_equations(source)
