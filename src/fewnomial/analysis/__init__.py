"""Runs what applies to a system or a network, cheapest first, within a budget of time.

It offers `analyze` and its result. `plan` has the table of steps, which `schedule` runs in a second process.
"""
