"""Sparse polynomials that vanish on a component.

After Hauenstein, Matusevich, Peterson and Sherman, "Binomiality testing and computing sparse polynomials via
witness sets".
"""
