"""Binomial systems and monomial maps, in exact arithmetic.

`relations` solves binomial equations on a torus, with coefficients that are `radicals`. `strata` goes through the
coordinate subspaces, and gives each one's components as `families` of monomial `maps`, with their `degrees` and
`multiplicities`. `binomiality` decides whether an ideal is binomial.
"""
