"""Ground truth for chore division, independent of the algorithms that it judges.

Costs are any non-negative additive matrix, with agents as rows. An allocation is a list of
lists of 0-based chores. None means that there is none; whatever is not settled raises `Undecided`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from oracle.errors import FalseWitness, TooLarge, Undecided

if TYPE_CHECKING:
    from oracle.answers import Answer
    from oracle.functions import best_factor, count_efx, efx_allocations, find, find_efx, pareto_improvement
    from oracle.questions import ENGINES, Oracle

__all__ = [
    "ENGINES",
    "Answer",
    "FalseWitness",
    "Oracle",
    "TooLarge",
    "Undecided",
    "best_factor",
    "count_efx",
    "efx_allocations",
    "find",
    "find_efx",
    "pareto_improvement",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        """The engines load on first use, so that importing the kernel loads none of them."""
        if name not in __all__:
            raise AttributeError(f"module 'oracle' has no attribute {name!r}")
        module = {"Answer": "answers", "ENGINES": "questions", "Oracle": "questions"}.get(name, "functions")
        globals()[name] = getattr(import_module(f"oracle.{module}"), name)
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})
