"""Exact answers: `orbits.solve_exact` for numbers, and `formulas.solve_formulas` where parameters are left in."""
