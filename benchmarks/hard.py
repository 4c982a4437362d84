"""Few roots among many paths, singular ends and extra equations: the whole command, beside another build."""

import argparse
import json
import math
from pathlib import Path

from timing import FEWNOMIAL, timed

FOLDER = Path(__file__).parent / "hard_systems"
# The command, and how many solutions it must list; for a sweep, how many instances.
CASES = {
    "chandrasekhar": ("solve", 2048),
    "cyclic8": ("solve", 1152),
    "double_roots": ("solve", 256),
    "fivepoint": ("sweep --grid p=0.1:0.9:10000", 10_000),
    "gmm3": ("solve", 1350),
    "ik6r_exact": ("solve", 16),
    "ik6r_square": ("solve", 256),
    "likelihood": ("solve", 70),
    "prony": ("solve", 120),
    "quintic_lines": ("solve", 2875),
    "rounded_sweep": ("sweep --grid det=-1:2:60 --grid pump=0.05:0.6:50 --real", 3000),
    "sparse_linear": ("solve", 1),
    "steiner": ("solve", 816),
    "triangulation": ("optimize", 47),
}


def seconds(program: str, name: str, limit: float, seed: int) -> float:
    """CPU seconds on one thread. A run that is stopped, or has a wrong or incomplete answer, counts as the limit."""
    command, count = CASES[name]
    options = ["--json", "--threads", "1", "--seed", str(seed)]
    run = timed([program, *command.split(), FOLDER / f"{name}.poly", *options], limit)
    if not (run.finished and run.output):
        return limit
    result = json.loads(run.output)
    listed = next(result[key] for key in ("instances", "solutions", "critical_points") if key in result)
    return run.cpu if len(listed) == count and result.get("completeness") != "incomplete" else limit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(CASES), help="default: all")
    parser.add_argument("--beside", metavar="PROGRAM", help="the command of another build")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    programs, table = [FEWNOMIAL, *filter(None, [given.beside])], []

    def show(label: str, times: list[float]) -> None:
        ratio = f"{times[1] / times[0]:8.1f}x" if given.beside else ""
        print(f"{label:16}", *(f"{t:8.2f}" for t in times), ratio, flush=True)

    for name in given.names:
        table.append([seconds(program, name, given.limit, given.seed) for program in programs])
        show(name, table[-1])
    show("geometric mean", [math.prod(column) ** (1 / len(column)) for column in zip(*table, strict=True)])


if __name__ == "__main__":
    main()
