"""Tables of any origin: from bytes to raw cells, and from those to answers."""
