"""The methods in the table `solving.steps.METHODS`, imported when a plan first takes them.

Each module has `solve(problem, step, best)`. It is given the best `Attempt` so far, or None, and gives the better
of that and its own.
"""
