"""From a system to its isolated solutions.

`solve` presolves a system into a `Problem`, makes a `Plan` for it, takes the plan's steps with the modules in
`methods`, and presents the best `Attempt` as `Solutions`. The layers above call `solve`, or `isolated_roots` to
keep the enclosures and the prover.
"""
