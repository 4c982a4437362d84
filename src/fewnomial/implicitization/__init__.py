"""The degree, Newton polytope and equation of an image. It offers `implicitize` and its result."""
