"""One reader for each format that bichores knows by name. `registry` chooses among them."""
