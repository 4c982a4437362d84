"""How soon the commands stop after --timeout, and after Ctrl-C, on inputs that take far longer."""

import argparse
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from problems import katsura
from timing import FEWNOMIAL

RANDOM = random.Random(0)


def dense(degree):
    return " + ".join(f"({RANDOM.randint(-99, 99) or 1})*x^{k}" for k in range(degree + 1))


def linear(count, terms):
    rows = (sorted({i, *RANDOM.sample(range(count), terms)}) for i in range(count))
    return "\n".join(" + ".join(f"{RANDOM.randint(1, 99)}*x{j}" for j in row) + " = 1" for row in rows)


def phosphorylation(sites):
    def step(start, enzyme, bound, end):
        a, b, c = (RANDOM.randint(1, 9) for _ in range(3))
        yield f"{start} + {enzyme} <-> {bound}; a{bound} = {a}, b{bound} = {b}"
        yield f"{bound} -> {end} + {enzyme}; c{bound} = {c}"

    lines = [line for k in range(sites) for line in step(f"S{k}", "E", f"ES{k}", f"S{k + 1}")]
    lines += [line for k in range(sites) for line in step(f"S{k + 1}", "F", f"FS{k}", f"S{k}")]
    return "\n".join([*lines, "S0 = 10, E = 1, F = 1"])


EVERY = ["solve", "count", "decompose", "groebner", "binomial", "relations", "tropical"]
CLOSE = "(x - 1)^9*(x - 1 - 10^-300) + (y - x)^2*10^-900\n(y - 1)^8*(y - 1 + 10^-200) + (y - x)*x*10^-700"
CASES = {
    "degree 10,000": (dense(10_000), EVERY),
    "100,000 digits": (str(katsura(6)), ["solve --digits 100000"]),
    "100,000 digits, one unknown": (dense(200), ["solve --digits 100000"]),
    "1000 linear, sparse": (linear(1000, 10), EVERY),
    "1000 linear, dense": (linear(1000, 1000), ["solve", "groebner"]),
    "60 sites": (phosphorylation(60), ["network", *EVERY]),
    "endgame in Arb": (CLOSE, ["solve --method total-degree", "decompose"]),
    "katsura-18": (str(katsura(18)), ["solve"]),
}


def measure(words, seconds, interrupt):
    """The exit status, and the time beyond `seconds`. With a timeout that includes the start of Python."""
    words = words if interrupt else [*words, "--timeout", str(seconds)]
    began = time.monotonic()
    with subprocess.Popen([FEWNOMIAL, *words], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        for wait, send in ((seconds, signal.SIGINT if interrupt else 0), (10, signal.SIGKILL)):
            try:
                child.wait(wait)
            except subprocess.TimeoutExpired:
                child.send_signal(send)
    return child.returncode, time.monotonic() - began - seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="parts of the names of the cases to run")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--interrupt", action="store_true", help="press Ctrl-C in place of --timeout")
    arguments, worst = parser.parse_args(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "input"
        for title, (text, commands) in CASES.items():
            if any(part in title for part in arguments.cases or [""]):
                file.write_text(text)
                for command in commands:
                    status, late = measure([*command.split(), file], arguments.seconds, arguments.interrupt)
                    worst = max(worst, late)
                    print(f"{title:30}{command:30}exit {status:<5}{late:+6.2f} s", flush=True)
    print(f"latest: {worst:.2f} s after the limit")
    sys.exit(worst > 1)


if __name__ == "__main__":
    main()
