"""Every chore is easy or hard: at each agent's own two costs, at two common ones, or at 0 and 1."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from random import Random

from oracle.domains.domain import Domain, Easy, add_domain, draw_values
from oracle.kernel.costs import GROUPING, RENAMING, Matrix, UnknownMatrix
from oracle.kernel.formulas import All, Any, Formula, Linear


def _is_low_or_high(costs: Iterable[Linear], low: Linear, high: Linear) -> Formula:
    return All(All(low <= cost, cost <= high, Any(cost <= low, high <= cost)) for cost in costs)


def _both_occur(costs: UnknownMatrix, low: Linear, high: Linear) -> Formula:
    cells = list(chain(*costs))
    some_low, some_high = Any(cost <= low for cost in cells), Any(high <= cost for cost in cells)
    return All(low < high, _is_low_or_high(cells, low, high), some_low, some_high)


def _personal(costs: UnknownMatrix, spare: Iterator[Linear]) -> Formula:
    return All(
        All((cost > 0 for cost in row), _is_low_or_high(row, next(spare), next(spare))) for row in costs
    )


def _bivalued(costs: UnknownMatrix, spare: Iterator[Linear]) -> Formula:
    low, high = next(spare), next(spare)
    return All(low > 0, _both_occur(costs, low, high))


def _draw_personal(easy: Easy, _k: Fraction, random: Random) -> Matrix:
    values = draw_values(1, random)
    return [_filled([row], *sorted(random.sample(values, 2)))[0] for row in easy]


def _filled(easy: Easy, low: int, high: int) -> Matrix:
    return [[low if is_easy else high for is_easy in row] for row in easy]


add_domain(
    Domain(
        "personal",
        "of which each agent has two, both above 0",
        test=lambda costs: all(0 not in row and len(set(row)) <= 2 for row in costs),
        formula=_personal,
        title="two costs of each agent's own",
        draw=_draw_personal,
        tiny_values=((1, 2, 3),),
        lemmas=frozenset({GROUPING, RENAMING}),
    ),
    Domain(
        "bivalued",
        "that take exactly two values, both above 0",
        test=lambda costs: len(values := set(chain(*costs))) == 2 and 0 not in values,
        formula=_bivalued,
        draw=lambda easy, k, random: _filled(easy, k.denominator, k.numerator),
        tiny_values=((1, 2), (1, 3)),
        lemmas=frozenset({GROUPING, RENAMING}),
    ),
    Domain(
        "binary",
        "that take exactly the values 0 and 1",
        test=lambda costs: set(chain(*costs)) == {0, 1},
        formula=lambda costs, spare: _both_occur(costs, Linear({}), next(spare)),
        draw=lambda easy, k, random: _filled(easy, 0, 1),
        tiny_values=((0, 1),),
        lemmas=frozenset({GROUPING, RENAMING}),
    ),
)
