"""The old home of the loader."""

from bichores.user_code import load_function as load

__all__ = ["load"]
