"""Following the paths of a `Homotopy`.

`paths.track` runs batches through the kernel, and `rising_precision` is the one loop that gives a path more care.
`precision` and `arb_tracker` go beyond doubles. `endgame` finds where a path without a regular end goes, and
`endpoints` what lies there. `PathResults` keeps the outcome of each path.
"""
