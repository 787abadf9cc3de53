"""The fairness and efficiency notions, and all that is needed to write one.

Every module of this package is imported, so a notion that one of them passes to `register` is known
to every command.
"""

from importlib import import_module
from pkgutil import iter_modules

from oracle.kernel.claims import BUILT_IN, Claim, Conjecture, Demand, ForAll, Notion, ThereIs
from oracle.kernel.formulas import All, Any, AtLeast, Exactly, Implies, Not
from oracle.kernel.problems import View
from oracle.notions.fairness import Fairness
from oracle.notions.parsing import NOTIONS, parse_claim, parse_conjecture

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
BUILT_IN.update(NOTIONS.values())

__all__ = [
    "NOTIONS",
    "All",
    "Any",
    "AtLeast",
    "Claim",
    "Conjecture",
    "Demand",
    "Exactly",
    "Fairness",
    "ForAll",
    "Implies",
    "Not",
    "Notion",
    "ThereIs",
    "View",
    "parse_claim",
    "parse_conjecture",
]
