"""Solving in a family: a `generic` member, and from it a `special` one. The method monodromy and sweeps share this."""
