"""The homotopies, one to a file: total degree, multihomogeneous, polyhedral, and along a family's parameters.

Those that solve a system from scratch give a `StartSystem`: a `Homotopy`, its start points, and a root bound.
"""
