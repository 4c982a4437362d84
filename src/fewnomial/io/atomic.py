"""Writing a file so that it is either whole or untouched."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from fewnomial.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """Open a new file beside `path`, which takes its place if the block ends without an error."""
    target = os.path.realpath(path)
    scratch = f"{target}.{os.urandom(4).hex()}.part"
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe is written to, not replaced.
            with open(path, "w", encoding="utf-8", newline="") as file:
                yield file
            return
        with open(scratch, "x", encoding="utf-8", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            os.chmod(scratch, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(scratch, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"can't write the file: {error.strerror}", source=os.fspath(path)) from None
    finally:
        with suppress(OSError):
            os.remove(scratch)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a hopeless path before the work is done rather than after."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path) or not os.fspath(path):
        raise InputError("can't write the file: it is a directory", source=os.fspath(path))
    if not os.path.exists(path) and not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise InputError(
            "can't write the file: its directory is missing or read-only", source=os.fspath(path)
        )
