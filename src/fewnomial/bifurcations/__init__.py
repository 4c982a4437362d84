"""Where the real solutions of a family, or the steady states of a network, change in number or in stability.

It offers `bifurcation`, `bifurcation_map` and `follow_branches`, with their results. `exact` reads the diagram from the
cells of the solution curve, `scan` is for curves that are too dear for that, and `stability` has the linearisation.
"""
