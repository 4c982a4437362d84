"""Monodromy: loops in the parameters permute the solutions that lie over them.

`graph` carries solutions along loops, and `traces` is the trace test, which shows that none is missing. On these,
`search` finds a family's generic solutions from one, and `orbits` sorts witness points into irreducible components.
`group` finds the permutations themselves.
"""
