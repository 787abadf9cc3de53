from fractions import Fraction

import numpy as np
import pytest

from benchmarks.assignments import bids, least_cost_assignment, ratings
from bichores import Instance
from bichores.algorithms.general.auction import Auction
from bichores.algorithms.general.clearing import meet_load_limits, reprice
from bichores.algorithms.general.limits import Limits
from bichores.checks.prices import Prices
from bichores.checks.report import Report


def points(n, m, dice):
    return dice.integers(0, 1000, (n, m)) + dice.integers(0, 1000, (n, 1))


def total(instance, bundles):
    return sum(instance.matrix[agent, bundle].sum() for agent, bundle in enumerate(bundles))


@pytest.mark.parametrize("costs", [bids, ratings, points])
@pytest.mark.parametrize(("n", "m"), [(7, 20), (50, 130)])
def test_clearing_finds_the_least_total_cost_that_highs_finds(costs, n, m):
    instance = Instance(costs(n, m, np.random.default_rng(0)), copies=2, min_load=5, max_load=6)
    auction = Auction(Limits(instance), [1] * n)
    meet_load_limits(auction)
    assert total(instance, auction.bundles()) == total(instance, least_cost_assignment(instance)[1])


@pytest.mark.parametrize("scale", [1, 10**400], ids=["short", "long"])
def test_any_multipliers_end_in_prices_that_pass_the_exact_check(scale):
    dice = np.random.default_rng(1)
    marks = dice.random((40, 130))
    instance = Instance(
        points(40, 130, dice).astype(object) * scale,
        conflicts=marks < 0.5,
        pinned=(marks > 0.99) & (np.cumsum(marks > 0.99, axis=0) == 1),
        copies=dice.integers(1, 4, 130),
        min_load=dice.integers(0, 7, 40),
        max_load=dice.integers(6, 10, 40),
    )
    auction = Auction(Limits(instance), [1] * 40)
    for _ in range(3):
        reprice(auction, multipliers := dice.integers(1, 50, 40).tolist())
        rates = [Fraction(1, multiplier) for multiplier in multipliers]
        prices = Prices.from_rates(instance, auction.bundles(), rates, auction.load_prices.tolist())
        assert Report(instance, auction.bundles(), prices=prices).grader.is_priced
