"""Random 31-bit primes, and exact numbers modulo them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from fewnomial.algebra.numbers import Exact, has_symbols, parts_of

PRIME_LIMIT = 1 << 31

_SMALL_PRIMES = math.prod((2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61))
_MAX_ROOTS = 14


def is_prime(n: int) -> bool:
    """Miller and Rabin's test, with bases that decide it below 2**32."""
    if n <= 61 or math.gcd(n, _SMALL_PRIMES) > 1:
        return 2 <= n <= 61 and all(n % d for d in range(2, n))
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for base in (2, 7, 61):
        x = pow(base, (n - 1) >> twos, n)
        if x != 1 and all(pow(x, 1 << k, n) != n - 1 for k in range(twos)):
            return False
    return True


def random_prime(rng: np.random.Generator) -> int:
    while True:
        for n in rng.integers(PRIME_LIMIT // 2, PRIME_LIMIT, 16).tolist():
            if is_prime(n | 1):
                return int(n | 1)


def independent_radicands(numbers: Iterable[Exact]) -> list[int]:
    """Coprime numbers, -1 among them if needed, whose square roots multiply to every root in `numbers`."""
    radicands = {r for number in numbers for r, _ in parts_of(number)}
    base: set[int] = set()
    for r in map(abs, radicands):
        common = {b: math.gcd(b, r) for b in base}
        base = {*common.values(), *(b // g for b, g in common.items()), r // math.prod(common.values())} - {1}
    return [-1] * any(r < 0 for r in radicands) + sorted(base)


def has_factor(radicand: int, factor: int) -> bool:
    """Whether one of the independent radicands is a factor of this one."""
    return radicand < 0 if factor == -1 else radicand % factor == 0


def random_images(numbers: Sequence[Exact], rng: np.random.Generator) -> tuple[int, list[int]] | None:
    """A prime modulo which the numbers exist and are nonzero, and their images; pi gets a random one.

    None if there are so many independent square roots that such a prime is too rare to be found, or if there
    are constants such as cos(1), whose relations an image might break.
    """
    if any(map(has_symbols, numbers)):
        return None
    radicands = independent_radicands(numbers)
    if len(radicands) > _MAX_ROOTS:
        return None
    while True:
        p = random_prime(rng)
        if any(pow(r, p // 2, p) != 1 for r in radicands):
            continue
        roots = {r: square_root(r % p, p) for r in radicands}
        pi = int(rng.integers(1, p))
        images = [_image(number, roots, pi, p) for number in numbers]
        if all(images):
            return p, images


def _image(number: Exact, roots: dict[int, int], pi: int, p: int) -> int:
    """0 if the prime divides a denominator."""
    if isinstance(number, int):
        return number % p
    total = 0
    for (radicand, k), value in parts_of(number).items():
        if value.denominator % p == 0:
            return 0
        unit = math.prod(root for r, root in roots.items() if has_factor(radicand, r)) * pow(pi, k, p)
        total += unit * (value.numerator % p) * pow(value.denominator, -1, p)
    return total % p


def square_root(square: int, p: int) -> int:
    """Cipolla's method: (a + w)**((p + 1)/2), where w*w = a*a - square has no root modulo p."""
    a = next(a for a in range(p) if pow(a * a - square, p // 2, p) == p - 1)
    w2, x, y = a * a - square, 1, 0
    for bit in bin((p + 1) // 2)[2:]:
        x, y = (x * x + y * y * w2) % p, 2 * x * y % p
        if bit == "1":
            x, y = (x * a + y * w2) % p, (x + y * a) % p
    return x
