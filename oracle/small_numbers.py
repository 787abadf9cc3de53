"""Small whole numbers that decide every comparison as the true ones do.

Solvers compute in floating point, and go wrong on costs such as 10^9 or 1000001/1000000.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from oracle.errors import TooLarge

MAX_TABLE_LINES = 100_000


def small_row(row: Sequence[int], m: int) -> Sequence[int]:
    """A row that orders all bundles of up to m chores as this one does, ties included.

    With two positive costs, a comparison of bundles is a comparison of their ratio k with a
    fraction whose terms are at most m. Any k between the same two such fractions will do. The
    result depends only on k and m, so rows with a common ratio keep one. Other rows stay as they are.
    """
    levels = sorted(set(row) - {0})
    if len(levels) != 2:
        return row
    cheap, dear = levels
    k = Fraction(dear, cheap)
    below, above = (1, 1), (1, 0)
    while True:  # down the Stern-Brocot tree
        top, bottom = below[0] + above[0], below[1] + above[1]
        if top > m or top * k.denominator == bottom * k.numerator:
            return [{0: 0, cheap: bottom, dear: top}[cost] for cost in row]
        if top * k.denominator < bottom * k.numerator:
            below = (top, bottom)
        else:
            above = (top, bottom)


def round_down(beta: Fraction, total: int) -> Fraction:
    """The largest ratio of two whole numbers up to `total` that is at most beta >= 1, or else 1."""
    if beta >= total:
        return Fraction(max(total, 1))
    # Round 1/beta up instead, so that the bound is on the denominator.
    nearest = (1 / beta).limit_denominator(total)
    if nearest >= 1 / beta:
        return 1 / nearest
    # Its successor p/q in the Farey sequence has p*b - a*q = 1, with q as large as is allowed.
    a, b = nearest.numerator, nearest.denominator
    q = total - (total + pow(a, -1, b)) % b
    return Fraction(q, (1 + a * q) // b)


def burden_table(
    row: Sequence[int], small: Sequence[int], sizes: Sequence[int], beta: Fraction
) -> dict[int, int]:
    """For each cost that other bundles reach, the greatest burden that beta-EFX allows beside it.

    Both are in the units of `small`, but they are compared in the true costs of `row`, because a
    factor other than 1 depends on k itself.
    """
    chores: Counter[tuple[int, int]] = Counter()
    for true_cost, small_cost, size in zip(row, small, sizes, strict=True):
        if true_cost:
            chores[true_cost, small_cost] += size
    if (lines := math.prod(size + 1 for size in chores.values())) > MAX_TABLE_LINES:
        raise TooLarge(
            f"a factor above 1 at this ratio of costs needs a table of {lines:,} bundle costs; "
            f"the limit is {MAX_TABLE_LINES:,}"
        )
    to_small = {0: 0}
    for (true_cost, small_cost), size in chores.items():
        to_small = {
            true_sum + count * true_cost: small_sum + count * small_cost
            for true_sum, small_sum in to_small.items()
            for count in range(size + 1)
        }
    sums = sorted(to_small)
    floors = (sums[bisect_left(sums, -(-burden * beta.denominator // beta.numerator))] for burden in sums)
    return {to_small[floor]: to_small[burden] for floor, burden in zip(floors, sums, strict=True)}
