"""Exact steps before any numerics.

`simplify` keeps the solutions, their multiplicities and the unknowns. `elimination` removes unknowns that the
equations give, and `splitting` repeats both while it splits the solutions where an equation factors.
"""
