"""The library's front doors, `solve`, `check`, `certify` and `verify`, and their results."""
