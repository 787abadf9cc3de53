"""The `bichores` program."""

from bichores.cli.program import main

__all__ = ["main"]
