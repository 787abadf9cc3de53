"""Domains that tie the agents' rows together: equal rows, equal costs where not free, or equal totals.

None of the three conditions mentions an order, so renaming agents or chores keeps a matrix inside.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise
from random import Random

from oracle.domains.domain import Domain, Easy, add_domain, draw_values
from oracle.kernel.costs import GROUPING, RENAMING, Matrix, UnknownMatrix
from oracle.kernel.formulas import All, Any, Formula, Linear


def _equal(first: Linear, second: Linear) -> Formula:
    return All(first <= second, second <= first)


def _identical(costs: UnknownMatrix, _spare: Iterator[Linear]) -> Formula:
    return All(_equal(*pair) for column in zip(*costs, strict=True) for pair in pairwise(column))


def _restricted(costs: UnknownMatrix, _spare: Iterator[Linear]) -> Formula:
    pairs = (pair for column in zip(*costs, strict=True) for pair in combinations(column, 2))
    return All(Any(first <= 0, second <= 0, _equal(first, second)) for first, second in pairs)


def _normalised(costs: UnknownMatrix, _spare: Iterator[Linear]) -> Formula:
    totals = [sum(row, Linear({})) for row in costs]
    return All(totals[0] > 0, (_equal(*pair) for pair in pairwise(totals)))


def _draw_restricted(easy: Easy, _k: Fraction, random: Random) -> Matrix:
    common = random.choices(draw_values(1, random), k=len(easy[0]))
    return [[0 if is_easy else cost for is_easy, cost in zip(row, common, strict=True)] for row in easy]


def _with_common_costs(costs: Matrix) -> Matrix:
    greatest = list(map(max, zip(*costs, strict=True)))
    return [[common if cost else 0 for cost, common in zip(row, greatest, strict=True)] for row in costs]


def _with_equal_totals(costs: Matrix) -> Matrix:
    """Scale each row up to the greatest total. What rounding loses is added to its dearest chores."""
    total, fitted = max([1, *map(sum, costs)]), []
    for row in costs:
        parts = row if any(row) else [1] * len(row)
        whole = sum(parts)
        scaled = [part * total // whole for part in parts]
        dearest_first = sorted(range(len(row)), key=parts.__getitem__, reverse=True)
        for chore in dearest_first[: total - sum(scaled)]:
            scaled[chore] += 1
        fitted.append(scaled)
    return fitted


add_domain(
    Domain(
        "identical",
        "that are the same for all agents",
        test=lambda costs: all(row == costs[0] for row in costs),
        formula=_identical,
        fit=lambda costs: [list(costs[0]) for _ in costs],
        lemmas=frozenset({GROUPING, RENAMING}),
    ),
    Domain(
        "restricted",
        "in which a chore costs the same to all agents for whom it is not free",
        test=lambda costs: all(len(set(column) - {0}) <= 1 for column in zip(*costs, strict=True)),
        formula=_restricted,
        draw=_draw_restricted,
        fit=_with_common_costs,
        lemmas=frozenset({GROUPING, RENAMING}),
    ),
    Domain(
        "normalised",
        "that add up to the same positive total for all agents",
        test=lambda costs: all(sum(row) == sum(costs[0]) > 0 for row in costs),
        formula=_normalised,
        fit=_with_equal_totals,
        lemmas=frozenset({GROUPING, RENAMING}),
    ),
)
