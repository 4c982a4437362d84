"""`fewnomial example`"""

from __future__ import annotations

import argparse

from fewnomial.cli import DONE
from fewnomial.io.examples import catalogue, example_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="such as cyclic-7; without one, all are listed"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.name is not None:
        print(example_text(arguments.name), end="")
        return DONE
    summaries = catalogue()
    width = max(map(len, summaries))
    print("\n".join(f"{name:<{width}}  {summary}" for name, summary in summaries.items()))
    return DONE
