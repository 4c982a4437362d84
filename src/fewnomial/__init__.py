"""Solve systems of polynomial equations, and find the sparse structure in their solutions.

The stub `__init__.pyi` lists the whole public surface, for type checkers and for this module alike. Each name is
imported on first use, so that start-up stays short.
"""

from importlib import import_module as _import_module


def _public_names() -> dict[str, str]:
    """The module of each name, from the stub's statements `from MODULE import NAME as NAME`."""
    with open(f"{__file__}i", encoding="utf-8") as stub:
        statements = [text.split() for text in stub.read().split("\nfrom ")[1:]]
    return {words[words.index("as") - 1]: words[0] for words in statements}


_MODULES = _public_names()
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'fewnomial' has no attribute {name!r}")
    globals()[name] = value = getattr(_import_module(_MODULES[name]), name)
    return value


def __dir__() -> list[str]:
    return __all__
