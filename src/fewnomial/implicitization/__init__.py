"""The degree, Newton polytope and equations of an image, for `implicit.implicitize`.

`newton` builds the polytope from the tropical oracle's answers. `equations` interpolates on its lattice points,
from exact samples modulo primes if the image is that of a rational map, and from samples in balls otherwise.
"""
