"""Readers and writers of systems and of lists of points, from text and to text.

`recognition` chooses a reader by content, and `writing` has the writers.
"""
