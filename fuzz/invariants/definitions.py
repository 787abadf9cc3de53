"""EF and weighted EF1, written out plainly. The oracle has EFX and domination."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations

from fuzz.case import Matrix
from oracle.definitions import cost


def is_ef(costs: Matrix, bundles: Matrix) -> bool:
    return all(cost(costs[i], bundles[i]) <= cost(costs[i], bundles[j]) for i, j in _pairs(costs))


def is_ef1(costs: Matrix, bundles: Matrix, weights: Sequence[int] = ()) -> bool:
    weights = weights or [1] * len(costs)
    return all(
        any(
            (cost(costs[i], bundles[i]) - costs[i][dropped]) * weights[j]
            <= cost(costs[i], bundles[j]) * weights[i]
            for dropped in bundles[i]
        )
        for i, j in _pairs(costs)
        if bundles[i]
    )


def promised_factor(costs: Matrix) -> Fraction:
    """What the theorems promise for a bivalued matrix."""
    if any(0 in row for row in costs):
        return Fraction(1)
    k = max((Fraction(max(row), min(row)) for row in costs if row), default=Fraction(1))
    return Fraction(1) if k == 2 else 2 - 1 / k


def _pairs(costs: Matrix) -> list[tuple[int, int]]:
    return list(permutations(range(len(costs)), 2))
