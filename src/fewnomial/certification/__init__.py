"""The only author of "proved".

`krawczyk` proves that a box holds one root, `zero_tests` whether a polynomial vanishes there, and `prover` puts
both together as `Roots`, whose predicates answer yes, no or unknown. `completeness` compares them with a root bound.
"""
