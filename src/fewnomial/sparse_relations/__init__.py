"""Sparse polynomials that vanish on a component or at given points, for `finding.relations`.

`search` looks for minimal dependent sets of monomials in doubles, exhaustively (`circuits`) or by an ℓ1
`relaxation`. `sources` confirms each in balls, and recognises its `coefficients`. After Hauenstein, Matusevich,
Peterson and Sherman, "Binomiality testing and computing sparse polynomials via witness sets".
"""
