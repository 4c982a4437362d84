"""Gröbner bases over prime fields and the rationals, and what follows from them.

`ideal` has the public `Ideal`. For the solvers, `shape` gives the dimension and degree of a system, and `roots` its
solutions through a univariate representation. Bases are lifted from random primes; `proofs` makes them certain.
"""
