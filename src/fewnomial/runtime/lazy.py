"""Libraries that take as long to import as a small solve, and so are imported when they are first used."""

import re
from importlib import import_module
from typing import Any, cast


class LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        value = getattr(import_module(self._name), attribute)
        setattr(self, attribute, value)
        return value


flint = LazyModule("flint")
futures = LazyModule("concurrent.futures")
sqlite3 = LazyModule("sqlite3")


def entry(place: str) -> Any:
    """What a table of commands, methods or kinds names as "package.module.name", imported now."""
    module, _, name = place.rpartition(".")
    return getattr(import_module(f"fewnomial.{module}"), name)


class _LazyPattern:
    def __init__(self, text: str, flags: int) -> None:
        self.pattern, self._flags = text, flags

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        value = getattr(re.compile(self.pattern, self._flags), attribute)
        setattr(self, attribute, value)
        return value


def pattern(text: str, flags: int = 0) -> re.Pattern[str]:
    """A regular expression that is compiled when one of its methods is first used; each takes up to a millisecond."""
    return cast("re.Pattern[str]", _LazyPattern(text, flags))
