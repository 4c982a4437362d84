"""Solution sets of any dimension: their irreducible components, and the images of maps.

`decompose` lists a system's components, `through` finds the one through a point, and `images` describes the image of
a map. Each is a `Component`, known exactly (`monomial_component`, `isolated`) or by a `Witness`: its points on a
general linear slice. The layers above move that slice to sample, test membership and find Newton polytopes.
"""
