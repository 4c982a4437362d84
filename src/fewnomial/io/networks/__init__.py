"""Readers of reaction networks: SBML, and reaction lists.

`recognition` tells a network from a system. `reading` chooses the reader, and makes a `Network` of its `Model`.
"""
