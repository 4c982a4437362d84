"""How soon input past a limit is refused, and whether reading below the limits is linear."""

import argparse
import itertools
import os
import subprocess
import tempfile
from pathlib import Path

from problems import katsura
from timing import FEWNOMIAL

REFUSED = {
    "100,000 open brackets": lambda: "(" * 100_000,
    "1e999999999": lambda: "x - 1e999999999",
    "9^9^9^9": lambda: "x - 9^9^9^9",
    "1e30 paths, 30 unknowns": lambda: "\n".join(f"x{k}^10 + x{(k + 1) % 30} - 1" for k in range(30)),
    "1e30 paths, katsura-100": lambda: str(katsura(100)),
    "nested XML entities": lambda: (
        '<?xml version="1.0"?><!DOCTYPE sbml [<!ENTITY e0 "ha">'
        + "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(12))
        + ']><sbml><model name="&e12;"/></sbml>'
    ),
}


def measure(title, command, file, text):
    file.write_text(text)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [FEWNOMIAL, command, file, "--threads", "1", *["--timeout", "30"] * (command == "solve")], **quiet
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    cpu, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    print(
        f"{title:34}{command:9}exit {os.waitstatus_to_exitcode(status)}{cpu:8.2f} s{megabytes:7.0f} MB",
        flush=True,
    )


def long_polynomial(count):
    exponents = itertools.islice(itertools.product(range(1, 33), repeat=4), count)
    return " + ".join(f"{k % 997 + 2}*w^{a}*x^{b}*y^{c}*z^{d}" for k, (a, b, c, d) in enumerate(exponents))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terms", type=int, nargs="*", default=[100_000, 1_000_000])
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "input"
        for title, text in REFUSED.items():
            measure(title, "solve", file, text())
        for count in parser.parse_args().terms:
            # The last line is an error, so the command reads the file and does no more.
            measure(f"{count:,} terms read", "solve", file, long_polynomial(count) + "\n)")


if __name__ == "__main__":
    main()
