"""Critical points of an objective under constraints, and whether the best one is the global optimum.

It offers `optimize` and its result. `critical` finds the points, `comparison` the best of them, and `attainment`
whether any feasible point is better still.
"""
