"""Divide chores fairly, and prove it."""

from bichores.errors import InputError
from bichores.model.instance import Instance

__all__ = ["InputError", "Instance"]
