"""A file of finished batches. A run is resumed by repeating it from its seed, with those batches looked up.

A batch is stored under a hash of all its inputs, so whatever is found is the right result, whichever run or
version asks. Format 1 is an SQLite database with the tables below. A batch's `outputs` are its arrays' bytes,
one after the other, compressed by zlib.
"""

from __future__ import annotations

import hashlib
import os
import threading
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewnomial.errors import InputError
from fewnomial.runtime.lazy import sqlite3
from fewnomial.runtime.run import Route, StopFlag

FORMAT = 1
_APPLICATION = int.from_bytes(b"fewn", "big")
_TABLES = (
    "CREATE TABLE run (system TEXT NOT NULL, seed TEXT NOT NULL)",
    "CREATE TABLE batches (key BLOB PRIMARY KEY, outputs BLOB NOT NULL)",
)
# A batch that costs less takes no longer to compute than to look up.
_LEAST_COST = 50_000
_DAMAGED = "the checkpoint is damaged or cut short"


class Checkpoint:
    """An open checkpoint, which no other process can use until it is closed. New batches go on by `onward`."""

    def __init__(
        self, path: str | os.PathLike[str], system: str, seed: int, insist: bool, onward: Route | None
    ) -> None:
        """A file that exists keeps its own seed; with `insist`, one that differs from `seed` is an error."""
        self._name, self._onward, self._lock = os.fspath(path), onward, threading.Lock()
        self.threads = 1 if onward is None else onward.threads
        with self._explained():
            self._file = sqlite3.connect(
                os.path.abspath(path), 0, isolation_level=None, check_same_thread=False
            )
            try:
                self.seed = self._claim(hashlib.sha256(system.encode()).hexdigest(), seed)
                if insist and self.seed != seed:
                    raise self._error(f"the checkpoint was begun with seed {self.seed}, not {seed}")
                # A crash of the machine can then lose the last batches, but not spoil the file.
                self._file.execute("PRAGMA journal_mode = WAL")
                self._file.execute("PRAGMA synchronous = NORMAL")
            except BaseException:
                self._file.close()
                raise

    def close(self) -> None:
        with self._lock:
            self._file.close()

    def run(
        self,
        work: Callable[..., None],
        inputs: tuple[Any, ...],
        outputs: Sequence[NDArray[Any]],
        cost: int,
        stop: StopFlag,
    ) -> None:
        key = _key((work.__name__, *inputs)) if cost >= _LEAST_COST else None
        if key is not None and self._fetch(key, outputs):
            return
        if self._onward is None:
            work(*inputs, outputs, stop)
        else:
            self._onward.run(work, inputs, outputs, cost, stop)
        if key is not None and not stop[0]:
            packed = zlib.compress(b"".join(array.tobytes() for array in outputs), 1)
            with self._lock, self._explained():
                self._file.execute("INSERT OR REPLACE INTO batches VALUES (?, ?)", (key, packed))

    def _claim(self, system: str, seed: int) -> int:
        def value(query: str) -> Any:
            return self._file.execute(query).fetchone()[0]

        self._file.execute("PRAGMA locking_mode = EXCLUSIVE")
        self._file.execute("BEGIN EXCLUSIVE")
        if value("SELECT count(*) FROM sqlite_master") == 0:
            for statement in (
                *_TABLES,
                f"PRAGMA application_id = {_APPLICATION}",
                f"PRAGMA user_version = {FORMAT}",
            ):
                self._file.execute(statement)
            self._file.execute("INSERT INTO run VALUES (?, ?)", (system, str(seed)))
        if value("PRAGMA application_id") != _APPLICATION:
            raise self._error("this is a database, but no checkpoint of fewnomial")
        if (found := value("PRAGMA user_version")) > FORMAT:
            raise self._error(
                f"the checkpoint is in format {found}, which takes a later version of fewnomial"
            )
        rows = self._file.execute("SELECT seed FROM run WHERE system = ?", (system,)).fetchall()
        if not rows:
            raise self._error(
                "the checkpoint belongs to another system; name another file, or delete this one"
            )
        if not str(rows[0][0]).isascii() or not str(rows[0][0]).isdigit():
            raise self._error(_DAMAGED)
        self._file.execute("COMMIT")
        return int(rows[0][0])

    def _fetch(self, key: bytes, outputs: Sequence[NDArray[Any]]) -> bool:
        with self._lock, self._explained():
            row = self._file.execute("SELECT outputs FROM batches WHERE key = ?", (key,)).fetchone()
        try:
            data = b"" if row is None else zlib.decompress(row[0])
        except (zlib.error, TypeError):
            # The checksum is wrong, so the batch is computed again.
            return False
        if len(data) != sum(array.nbytes for array in outputs):
            return False
        offset = 0
        for array in outputs:
            array[...] = np.frombuffer(data, array.dtype, array.size, offset).reshape(array.shape)
            offset += array.nbytes
        return True

    def _error(self, cause: str) -> InputError:
        return InputError(cause, source=self._name)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (UnicodeDecodeError, MemoryError):
            # SQLite quotes damaged text in its messages, and believes damaged lengths.
            raise self._error(_DAMAGED) from None
        except sqlite3.Error as error:
            causes = {
                sqlite3.SQLITE_BUSY: "the checkpoint is in use by another run",
                sqlite3.SQLITE_NOTADB: "this file is no checkpoint",
                sqlite3.SQLITE_CORRUPT: _DAMAGED,
            }
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            raise self._error(causes.get(code, f"can't use the checkpoint: {error}")) from None


def _key(inputs: tuple[Any, ...]) -> bytes:
    digest = hashlib.sha256()

    def add(value: Any) -> None:
        if isinstance(value, np.ndarray):
            digest.update(f"{value.dtype.str}{value.shape}".encode())
            digest.update(value.tobytes())
        elif is_dataclass(value):
            for field in fields(value):
                add(getattr(value, field.name) if field.compare else None)
        else:
            digest.update(f"{value};".encode())

    for value in inputs:
        add(value)
    return digest.digest()
