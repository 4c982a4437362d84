"""Every reader and writer.

`formats` has other solvers' files and pasted text, `networks` has SBML and reaction lists, and `stored` has the JSON
of results. The layers above use `reading`, `conversion`, `value_tables` and `stored.storage`.
"""
