"""The fairness and efficiency notions, and all that is needed to write one.

Every module of this package is imported, so a notion that one of them passes to `register` is known
to every command.
"""

from importlib import import_module
from pkgutil import iter_modules

from oracle.kernel.formulas import All, Any, AtLeast, Implies, Not
from oracle.kernel.problems import View
from oracle.notions.claims import NOTIONS, Claim, Conjecture, Demand, Notion, parse_claim, parse_conjecture
from oracle.notions.fairness import Fairness

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

__all__ = [
    "NOTIONS",
    "All",
    "Any",
    "AtLeast",
    "Claim",
    "Conjecture",
    "Demand",
    "Fairness",
    "Implies",
    "Not",
    "Notion",
    "View",
    "parse_claim",
    "parse_conjecture",
]
