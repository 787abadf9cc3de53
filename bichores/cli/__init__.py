"""The `bichores` program."""
