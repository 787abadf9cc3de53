"""Tables of any origin: from bytes to a grid of cells, and from the grid to answers."""
