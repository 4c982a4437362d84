"""Readers of reaction networks: SBML, and reaction lists. `recognition` chooses one, and each gives a `Model`."""
