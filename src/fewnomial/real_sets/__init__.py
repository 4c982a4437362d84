"""Real solution sets: their dimension, a point on each connected piece, and curves as vertices and arcs.

It offers `real_set` and its result. A curve gets an exact `plane_model` over one of its coordinates, `cells` cuts it
where anything can change, and `arcs` joins and samples the cells. `sampling` finds points of sets of any dimension.
"""
