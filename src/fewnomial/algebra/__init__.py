"""Exact numbers, polynomials and systems, on which every other layer builds.

`building` turns what a caller gives into a `System`, and `parsing` does so for text. `balls` encloses exact numbers.
`univariate`, `lattices`, `linear` and `permutations` have the exact algorithms that several layers share.
"""
