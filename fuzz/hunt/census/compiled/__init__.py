"""The inner loops of a census. They work on integers only, as plain Python or compiled by numba."""
