"""The rules that an allocation may have to keep. Each is a value that turns its setting into linear rows.

Every module of this package is imported, so a rule that one of them passes to `register` is known to the
oracle, to `check` and to certificates.
"""

from importlib import import_module
from pkgutil import iter_modules

from oracle.rules.registry import RULES, Layout, Rule, in_words, read_constraints, read_number, rows_of

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

__all__ = ["RULES", "Layout", "Rule", "in_words", "read_constraints", "read_number", "rows_of"]
