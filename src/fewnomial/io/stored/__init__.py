"""The JSON form of each result. `storage` has `save` and `load`, and the table of the kinds."""
