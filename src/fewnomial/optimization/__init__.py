"""Critical points of an objective under constraints, and whether the best one is the global optimum.

It offers `optimize` and its result.
"""
