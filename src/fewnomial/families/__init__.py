"""Systems with parameters: a generic member is solved once, and every other one from it.

It offers `family`, whose `Family` solves members one at a time or as a `Sweep`, and `monodromy` for the group.
"""
