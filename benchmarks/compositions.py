"""Composed maps as they are written, beside the same with helper unknowns written by hand. CPU seconds, one thread."""

import resource
import time

import numpy as np

import fewnomial as fn


def seconds(make):
    """The least of a few runs, with building the equations."""
    times = []
    for seed in range(5):
        began = time.process_time()
        result = fn.solve(make(), seed=seed, threads=1)
        times.append(time.process_time() - began)
    return min(times), len(result)


def composed(step, width, depth):
    state = start = fn.variable_array("x", width)
    for _ in range(depth):
        state = step(state)
    return state - start


def by_hand(step, width, depth):
    states = fn.variable_array("x", (depth, width))
    return [step(states[k - 1]) - states[k] for k in range(depth)]


def determinant_on_a_line():
    rng, v = np.random.default_rng(1), fn.variable_array("v", 20)
    return [fn.det(rng.normal(size=(12, 12, 20)).round(3) @ v), rng.integers(-9, 10, (19, 20)) @ v - 1]


def quadratic(x):
    return x**2 - 1.76


def planar(x):
    return np.array([x[0] ** 2 - 0.7 * x[1] - 1.1, x[1] ** 2 + 0.4 * x[0] - 0.8])


def main():
    for case in [(quadratic, 1, 10), (quadratic, 1, 12), (planar, 2, 5), (planar, 2, 6)]:
        (written, count), (helped, _) = (seconds(lambda: form(*case)) for form in (composed, by_hand))  # noqa: B023
        print(
            f"{case[0].__name__}, {count} roots: {written:.3f} s, by hand {helped:.3f} s, ratio {written / helped:.2f}"
        )
    took, count = seconds(determinant_on_a_line)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"a 12 by 12 determinant in 20 unknowns, on a line: {count} roots, {took:.2f} s, {peak:.0f} MB")


if __name__ == "__main__":
    main()
