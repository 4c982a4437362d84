"""Lattice polytopes and cones, in exact arithmetic.

`mixed_cells`, `volumes` and `bezout` give root counts, `splitting` and `decomposition` find lacunary and triangular
systems, and `cones`, `hulls` and `prevariety` rest on the kernel's double description method.
"""
