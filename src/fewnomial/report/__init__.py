"""Results for people: text for a terminal, HTML and LaTeX for a notebook, the page of an analysis, and pictures.

Each kind of result has a module with its text. `progress` has the progress bar, and `plots` the pictures.
"""
