from fractions import Fraction

import highspy
import numpy as np
import pytest

from benchmarks.assignments import bids, ratings
from bichores import Instance
from bichores.algorithms.general.auction import Auction
from bichores.algorithms.general.clearing import meet_load_limits, reprice
from bichores.algorithms.general.limits import Limits
from bichores.checks.prices import Prices
from bichores.checks.report import Report


def points(n, m, dice):
    return dice.integers(0, 1000, (n, m)) + dice.integers(0, 1000, (n, 1))


def least_cost_assignment(instance):
    """HiGHS's optimum of the linear program, which is integral."""
    n, m = instance.n, instance.m
    cells = np.arange(n * m)
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = n * m, n + m
    program.col_cost_ = instance.matrix.ravel().astype(float)
    program.col_lower_, program.col_upper_ = np.zeros(n * m), np.ones(n * m)
    program.row_lower_ = np.concatenate((instance.min_load or [0] * n, instance.copies or [1] * m))
    program.row_upper_ = np.concatenate((instance.max_load or [m] * n, instance.copies or [1] * m))
    program.a_matrix_.start_ = 2 * np.arange(n * m + 1)
    program.a_matrix_.index_ = np.column_stack((cells // m, n + cells % m)).ravel()
    program.a_matrix_.value_ = np.ones(2 * n * m)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")  # It removes nothing here, and only takes time.
    highs.passModel(program)
    highs.run()
    held = np.reshape(highs.getSolution().col_value, (n, m)) > 0.5
    return [row.nonzero()[0].tolist() for row in held]


def total(instance, bundles):
    return sum(instance.matrix[agent, bundle].sum() for agent, bundle in enumerate(bundles))


@pytest.mark.parametrize("costs", [bids, ratings, points])
@pytest.mark.parametrize(("n", "m"), [(7, 20), (50, 130)])
def test_clearing_finds_the_least_total_cost_that_highs_finds(costs, n, m):
    instance = Instance(costs(n, m, np.random.default_rng(0)), copies=2, min_load=5, max_load=6)
    auction = Auction(Limits(instance), [1] * n)
    meet_load_limits(auction)
    assert total(instance, auction.bundles()) == total(instance, least_cost_assignment(instance))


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
        report = Report(instance, auction.bundles())
        assert report.grader.accepts(
            Prices.from_rates(report.assignment, rates, auction.load_prices.tolist())
        )
