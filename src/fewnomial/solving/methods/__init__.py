"""One module for each method in the table `solving.plan.METHODS`. Each has `solve(problem, step, run)`."""
