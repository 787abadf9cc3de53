import math
import random
from fractions import Fraction

import pytest

import oracle
from bichores import InputError, check
from oracle.definitions import cost, dominates, efx_factor
from tests.random_instances import any_instances, bivalued_instances, random_allocation

ROTA = {
    "Ana": {"Bins": 1, "Oven": 4, "Lawn": 3, "Post": 5},
    "Bo": {"Bins": 2, "Oven": 2, "Lawn": 2, "Post": 1},
}


def test_verdicts_and_witnesses_agree_with_the_definitions():
    dice = random.Random(0)
    for costs in [*any_instances(600, 2), *bivalued_instances(1200, 8, most_agents=4, most_chores=7)]:
        bundles = random_allocation(costs, dice)
        report = check(costs, bundles)
        views = [
            (row, own, cost(row, other)) for row, own in zip(costs, bundles, strict=True) for other in bundles
        ]
        assert report.ef == all(cost(row, own) <= other for row, own, other in views)
        assert report.ef1 == all(sum(sorted(row[e] for e in own)[:-1]) <= other for row, own, other in views)
        assert report.efx_factor == efx_factor(costs, bundles)
        assert report.pareto_optimal == (oracle.pareto_improvement(costs, bundles) is None)
        if envy := report.efx_violation:
            row = costs[envy.agent]
            assert envy.own == cost(row, bundles[envy.agent]) - row[envy.without] > envy.theirs
            assert envy.theirs == cost(row, bundles[envy.rival])
        if report.improvement:
            better = [set(bundle) for bundle in bundles]
            for chore, giver, taker in report.improvement:
                better[giver].remove(chore)
                better[taker].add(chore)
            assert dominates(costs, better, bundles)


def test_a_failure_is_told_in_words():
    report = check(ROTA, {"Ana": ["Bins", "Oven", "Lawn"], "Bo": ["Post"]})
    assert (
        str(report.efx_violation)
        == "Ana would still rather have Bo's chores after dropping Bins (7 against 5)"
    )
    assert (report.ef, report.ef1, report.efx_factor) == (False, True, Fraction(7, 5))


def test_a_free_chore_counts_and_the_factor_may_be_infinite():
    assert check([[2, 0], [1, 1]], [[0, 1], []]).efx_factor == math.inf


def test_pareto_optimality_without_prices_rests_on_the_oracle():
    report = check([[1, 2], [1, 3]], [[0], [1]])
    assert (report.pareto_optimal, report.prices) == (True, None)
    assert "oracle" in str(report)
    assert check([[1, 2], [1, 3]], [[0], [1]], time_limit=0).pareto_optimal is None


@pytest.mark.parametrize(
    ("prices", "equilibrium", "pef1", "factor"),
    [
        ([1, 1, 3, 3], True, True, 1),
        ([1, 1, 1, 3], False, True, Fraction(3, 2)),
        ([3, 1, 9, 1], False, False, Fraction(9, 2)),
    ],
)
def test_prices_are_graded(prices, equilibrium, pef1, factor):
    graded = check([[1, 3, 3, 3], [3, 1, 3, 3]], [[0, 2], [1, 3]], prices=prices).price_report
    assert (graded.equilibrium, graded.pef1) == (equilibrium, pef1)
    assert graded.pefx_factor == factor


def test_prices_of_zero_prove_nothing():
    assert check([[1, 3], [3, 1]], [[1], [0]], prices=[0, 0]).pareto_optimal is False


def test_weights_decide_weighted_ef1():
    costs, bundles = [[1] * 6] * 2, [[0, 1, 2, 3], [4, 5]]
    assert not check(costs, bundles).weighted_ef1
    assert check(costs, bundles, weights=[2, 1]).weighted_ef1


@pytest.mark.parametrize(
    ("bundles", "message"),
    [
        ({"Ana": ["Bins", "Oven"], "Bo": ["Post"]}, 'Chore "Lawn" is missing'),
        (
            {"Ana": ["Bins", "Oven", "Lawn"], "Bo": ["Post", "Bins"]},
            '"Bins" is given twice: to "Ana" and to "Bo"',
        ),
        ({"Ana": ["Bins", "Oven", "Lawn"], "Cy": ["Post"]}, 'no agent named "Cy"'),
        ({"Ana": ["Bins", "Oven", "Lawn"], "Bo": ["Mail"]}, 'no chore named "Mail"'),
        ({"Ana": "Bins"}, "must be a list of chores"),
        ([[0, 1, 2, 3]], "1 bundles for 2 agents"),
        ([[0, 1, 2], [-1]], "no chore named"),
        (None, "must be"),
    ],
)
def test_a_bad_allocation_is_named(bundles, message):
    with pytest.raises(InputError, match=message):
        check(ROTA, bundles)
