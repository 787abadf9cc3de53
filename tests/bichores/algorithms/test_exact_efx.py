import random
from fractions import Fraction

import pytest

from bichores import generate, solve
from tests.random_instances import bivalued_instances


def test_auto_is_exactly_efx_on_199_in_200_instances():
    dice = random.Random(0)
    by_the_paper = by_the_search = 0
    for seed in range(1000):
        n, k = dice.randint(2, 10), dice.choice([Fraction(3, 2), 3, 4, 6, 20])
        instance = generate(("uniform", "private-block")[seed % 2], n, dice.randint(n, 40), k, seed)
        by_the_paper += solve(instance, "lwz").efx_factor == 1
        by_the_search += solve(instance).efx_factor == 1
    assert by_the_paper < 950
    assert by_the_search >= 995


def test_auto_is_never_worse_than_the_paper_and_keeps_its_prices():
    for costs in bivalued_instances(500, seed=6):
        paper, searched = solve(costs, "lwz"), solve(costs)
        assert searched.efx_factor <= paper.efx_factor
        assert searched.prices == paper.prices


def test_the_search_ends_where_efx_is_out_of_reach():
    assert solve(generate("he-tao", 4, k=4)).efx_factor == Fraction(5, 4)


@pytest.mark.parametrize("family", ["uniform", "sparse", "skewed", "nested", "private-block"])
def test_auto_is_exactly_efx_on_larger_instances(family):
    assert solve(generate(family, 150, 3000, k=5)).efx_factor == 1
