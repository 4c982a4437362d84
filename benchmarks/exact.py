"""`solve --exact --json` beside `msolve -P 2`: CPU seconds on one thread, from the file to the written answer.

    python benchmarks/exact.py [NAME ...]

msolve gives one univariate representation and isolates its real roots. fewnomial also factors it, substitutes each
factor into the equations, and encloses the complex roots.
"""

import json
import sys
import tempfile
from pathlib import Path

from solve import msolve
from timing import FEWNOMIAL, find_peer, timed

from fewnomial.algebra import classics

NAMES = ("katsura-8", "katsura-9", "katsura-10", "cyclic-7", "eco-10", "noon-6")
LIMIT = 600


def main() -> None:
    peer = find_peer("msolve")
    print(f"{'':12} {'solutions':>9} {'orbits':>7} {'fewnomial':>10} {'msolve':>7}")
    for name in sys.argv[1:] or NAMES:
        family, size = name.split("-")
        system = getattr(classics, family)(int(size))
        ours = timed(
            [FEWNOMIAL, "solve", "-", "--exact", "--json", "--threads", "1"], LIMIT, text=system.text()
        )
        orbits = json.loads(ours.output)["orbits"]
        count = sum(orbit["degree"] * orbit["multiplicity"] for orbit in orbits)
        with tempfile.TemporaryDirectory() as folder:
            theirs = peer and msolve(peer, system, LIMIT, Path(folder))
        assert not theirs or theirs[1] == count
        shown = f"{theirs[0]:7.2f}" if theirs else ""
        print(f"{name:12} {count:9} {len(orbits):7} {ours.cpu:10.2f} {shown}", flush=True)


if __name__ == "__main__":
    main()
