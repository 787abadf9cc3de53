"""The hunter's inner loops, compiled by numba. They work on integers only."""
