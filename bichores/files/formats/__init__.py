"""The readers of the formats that bichores knows by name. `registry` chooses among them."""
