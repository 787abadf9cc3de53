"""EFX and domination, written out plainly. Every witness of every engine must pass these.

Costs here are exact already: Python integers or fractions.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

Costs = Sequence[Sequence[int | Fraction]]
Bundles = Sequence[Sequence[int]]
Allocation = list[list[int]]
Factor = Fraction | float  # the only float is math.inf


def cost(row: Sequence[int | Fraction], bundle: Sequence[int]) -> int | Fraction:
    """What the bundle costs the agent whose row this is."""
    return sum(row[chore] for chore in bundle)


def efx_factor(costs: Costs, bundles: Bundles) -> Factor:
    """The least beta >= 1 for which the allocation is beta-EFX, or `math.inf` if there is none.

    Beta-EFX: after dropping any one of her chores, even a free one, an agent's bundle costs her
    at most beta times what any other bundle would.
    """
    factor = Fraction(1)
    for row, own in zip(costs, bundles, strict=True):
        whole = cost(row, own)
        burden = max((whole - row[dropped] for dropped in own), default=0)
        if burden > 0:
            least = min(cost(row, other) for other in bundles)
            if least == 0:
                return math.inf
            factor = max(factor, Fraction(burden, least))
    return factor


def dominates(costs: Costs, better: Bundles, worse: Bundles) -> bool:
    """Whether `better` costs nobody more than `worse` does, and somebody less."""
    savings = [cost(row, old) - cost(row, new) for row, new, old in zip(costs, better, worse, strict=True)]
    return all(saving >= 0 for saving in savings) and any(saving > 0 for saving in savings)
