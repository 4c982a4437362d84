"""Tropical varieties: where solutions go as coordinates tend to 0 or infinity.

`pretropisms` has the prevariety and initial forms, `series` Puiseux series, and `membership` the test of one weight.
For implicitization, `projection.Projection` gives an image as witness sets, and `oracle.Oracle` finds the faces of
its Newton polytope by following their toric degeneration.
"""
