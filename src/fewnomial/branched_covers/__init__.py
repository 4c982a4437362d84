"""Monodromy: the graph of loops, the trace test, the group."""
