"""What `--help` says beyond the flags: the commands by task, and an example of each that runs anywhere."""

from __future__ import annotations

import argparse
import textwrap
from collections.abc import Mapping


def _piped(example: str, words: str) -> str:
    return f"fewnomial example {example} | fewnomial {words}"


GROUPS = {
    "Start here": {
        "analyze": _piped("cyclic-4", "analyze -"),
        "example": "fewnomial example cyclic-7",
    },
    "Isolated solutions": {
        "solve": _piped("clebsch", "solve - --real"),
        "count": _piped("noon-5", "count -"),
        "local": _piped("cyclic-4", "local - --at 1,1,-1,-1"),
        "certify": "fewnomial certify system.poly solutions.csv",
        "optimize": _piped("twisted-cubic", "optimize - --nearest 1,2,0"),
    },
    "Parameters and reaction networks": {
        "sweep": _piped("robot-arm", "sweep - --grid a=1:12:12"),
        "bifurcate": _piped("robot-arm", "bifurcate - --vary a=0:12 --set b=1"),
        "monodromy": _piped("robot-arm", "monodromy -"),
        "network": _piped("schloegl", "network -"),
    },
    "Curves, surfaces and their equations": {
        "real": _piped("twisted-cubic", "real -"),
        "decompose": _piped("minors-4", "decompose -"),
        "relations": _piped("twisted-cubic", "relations - --terms 2"),
        "implicitize": _piped("folium", "implicitize - --onto x,y"),
        "tropical": _piped("cyclic-4", "tropical - --series"),
    },
    "Exact algebra": {
        "groebner": _piped("cyclic-3", "groebner - --order lex"),
        "binomial": _piped("cyclic-3", "binomial -"),
    },
    "Other programs": {
        "convert": _piped("eco-5", "convert - --to phc"),
        "completion": "fewnomial completion bash",
    },
}

EXAMPLES = {name: line for group in GROUPS.values() for name, line in group.items()}


def overview(commands: Mapping[str, str]) -> str:
    lines = [
        "usage: fewnomial COMMAND [FILE] [FLAGS]",
        "",
        "Solve polynomial systems, and find the sparse structure in their solutions.",
    ]
    width = max(map(len, commands))
    for title, group in GROUPS.items():
        lines += ["", f"{title}:"]
        for name, line in group.items():
            lines += [f"  {name:<{width}}  {commands[name]}", f"  {'':<{width}}    $ {line}"]
    lines += [
        "",
        "FILE holds a system or a reaction network; - is standard input. `fewnomial COMMAND --help` lists a",
        "command's flags, and `fewnomial --version` names the version and the kernel build in use.",
    ]
    return "\n".join(lines) + "\n"


def add_example(parser: argparse.ArgumentParser, name: str) -> None:
    """On a line of its own, which is never broken, so that it can be pasted."""
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    remarks = [textwrap.fill(parser.epilog, 78)] if parser.epilog else []
    parser.epilog = "\n\n".join([*remarks, f"example:\n  {EXAMPLES[name]}"])
