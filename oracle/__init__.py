"""Ground truth for chore division, independent of the algorithms that it judges.

Costs are any non-negative additive matrix, with agents as rows. An allocation is a list of
lists of 0-based chores. None means that there is none; whatever is not settled raises `Undecided`.
"""

from oracle.answers import Answer
from oracle.errors import FalseWitness, TooLarge, Undecided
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
