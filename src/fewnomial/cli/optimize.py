"""`fewnomial optimize`: critical points under constraints, and the best real one."""

from __future__ import annotations

import argparse
import json
import math
import sys

from fewnomial.cli.plot_flags import add_plot_arguments, check_plot
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    conclude,
    keywords,
    parse_point,
    read_system,
)
from fewnomial.io.stored.solutions import encode_solutions, pairs
from fewnomial.io.stored.storage import document
from fewnomial.optimization.optimize import optimize
from fewnomial.optimization.result import Optimization
from fewnomial.report.progress import progress_bar
from fewnomial.report.tables import number_text, table

_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument("--nearest", metavar="X1,X2,...", help="minimise the squared distance from this point")
    goal.add_argument("--minimize", metavar="EXPRESSION", help="the objective, in place of the file's")
    goal.add_argument("--maximize", metavar="EXPRESSION", help="the objective, in place of the file's")
    add_timeout_argument(parser)
    add_plot_arguments(parser, "curves", "complex")


def run(arguments: argparse.Namespace) -> int:
    check_plot(arguments)
    system = read_system(arguments)
    nearest = None if arguments.nearest is None else parse_point(arguments.nearest, "--nearest")
    with progress_bar() as progress:
        result = optimize(
            system, nearest=nearest, progress=progress, **keywords(arguments, "minimize", "maximize")
        )
    if arguments.json:
        members = [_members(result), *encode_solutions(result.solutions, records=False)]
        sys.stdout.writelines(document("solutions", members))
    else:
        print(_text(result))
    return conclude(arguments, result, system)


def _members(result: Optimization) -> str:
    best = result.optimum
    fields = {
        "sense": result.sense,
        "optimum": best
        and {
            "value": best.value,
            "point": best.point.tolist(),
            "global": best.is_global,
            "reason": best.reason,
            "active": [
                {"inequality": text, "multiplier": None if math.isnan(x) else x}
                for text, x in best.active.items()
            ],
        },
        "distance_degree": result.distance_degree,
        "values": [None if any(map(math.isnan, pair)) else pair for pair in pairs(result.values)],
        "constraints_singular": result.constraints_singular.tolist(),
    }
    return json.dumps(fields)[1:-1].replace("Infinity", "1e999") + ", "


def _text(result: Optimization) -> str:
    found = result.solutions
    real = int(found.real.sum())
    marks = ["singular" * flag for flag in result.constraints_singular.tolist()]
    rows = [
        [str(k + 1), *map(number_text, [result.values[k], *found.points[k]]), marks[k]]
        for k in range(min(real, _SHOWN))
    ]
    parts = [repr(result), *[table(["#", "value", *found.variables, ""], rows)] * bool(rows)]
    if real > _SHOWN:
        parts.append(f"... and {real - _SHOWN:,} more real ones; --json gives all.")
    return "\n\n".join(parts)
