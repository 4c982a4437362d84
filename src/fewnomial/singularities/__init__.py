"""Singular solutions: deflation, dual spaces and the local dimension. The answers are numerical, not proved.

`endpoints.examine` classifies the end of a path, and `structure.local` describes a caller's point. For the layers
above, `deflation.find_root` refines any solution, `dual.DualSpace` counts its multiplicity, and `ranks` eliminates
in balls with a clear gap. All of them evaluate the system's tape, through `expansions.Equations`.
"""
