"""What a step is given. A step yields ever fuller versions of its finding, and raises if the last is not final."""

from __future__ import annotations

import shlex
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fewnomial.algebra.system import System
from fewnomial.runtime import Progress, Run

if TYPE_CHECKING:
    from fewnomial.networks.network import Network
    from fewnomial.varieties.component import Decomposition


@dataclass
class Job:
    """`words` stand for the subject on a command line: its file, and the values that were set."""

    subject: System | Network
    words: Sequence[str]
    seed: int
    threads: int
    progress: Progress | None = None
    deadline: float = 0.0
    components: Decomposition | None = None
    """Kept by the step that finds them, for later steps."""

    @cached_property
    def system(self) -> System:
        """With the values put in. Parameters that have none stay, if they occur."""
        assert isinstance(self.subject, System)
        return self.subject.substituted(keep_free=True)

    @cached_property
    def free(self) -> list[str]:
        used = {name for f in self.system.expressions for name in f.names}
        return [name for name in self.system.parameters if name in used]

    @property
    def network(self) -> Network:
        assert not isinstance(self.subject, System)
        return self.subject

    def options(self) -> dict[str, Any]:
        """The keywords of a public function, for the time that the step has left."""
        timeout = max(self.deadline - time.monotonic(), 1e-3)
        return {"timeout": timeout, "seed": self.seed, "threads": self.threads, "progress": self.progress}

    def run(self) -> Run:
        return Run.start(**self.options())

    def command(self, words: str) -> str:
        name, *flags = words.split()
        return shlex.join(["fewnomial", name, *self.words, *flags])

    def check_time(self) -> None:
        replace(self.run(), deadline=self.deadline).check_time()
