from fractions import Fraction
from itertools import product

import pytest

from oracle.small_numbers import burden_table, round_down, small_row

ROWS = [(1, 10**9), (10**6, 10**6 + 1), (1, 3), (2, 7), (10**9, 3 * 10**9 - 1), (10**9, 3 * 10**9 + 1)]


def sign(number):
    return (number > 0) - (number < 0)


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.parametrize("m", [2, 3, 7, 12])
def test_a_small_row_orders_all_bundles_as_the_true_one_does(row, m):
    small = small_row(row, m)
    assert max(small) <= 2 * m
    for cheap, dear in product(range(m + 1), repeat=2):
        assert sign(cheap * small[0] - dear * small[1]) == sign(cheap * row[0] - dear * row[1])


def test_free_chores_stay_free_and_three_costs_stay_as_they_are():
    assert small_row((10**9, 0, 1), 3) == [4, 0, 1]
    assert small_row((10**9, 2, 1), 3) == (10**9, 2, 1)


@pytest.mark.parametrize("total", range(1, 14))
def test_rounding_down_gives_the_largest_ratio_within_beta(total):
    ratios = {Fraction(a, b) for a, b in product(range(1, total + 1), repeat=2)}
    for ratio, nudge in product(ratios, (-1, 0, 1)):
        if (beta := ratio + Fraction(nudge, 1000)) >= 1:
            assert round_down(beta, total) == max(other for other in ratios if other <= beta)


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.parametrize("beta", [Fraction(10**9 + 1, 10**9), Fraction(3, 2), Fraction(10**9)])
def test_the_table_allows_just_the_burdens_that_beta_does(row, beta):
    small = small_row(row, 7)
    table = burden_table(row, small, (4, 3), beta)
    bundles = [(a * row[0] + b * row[1], a * small[0] + b * small[1]) for a in range(5) for b in range(4)]
    for (burden, small_burden), (other, small_other) in product(bundles, repeat=2):
        allowed = any(floor <= small_other and small_burden <= most for floor, most in table.items())
        assert allowed == (burden <= beta * other)
