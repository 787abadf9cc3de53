"""The algorithms, one a file. They never print, read files or call the oracle."""
