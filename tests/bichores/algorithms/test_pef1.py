import random
from fractions import Fraction

import oracle
from bichores import check, solve
from tests.random_instances import bivalued_instances

WEIGHTS = [1, 1, 2, 3, Fraction(1, 2), Fraction(4, 5), 10**15]


def test_the_equilibrium_is_pef1():
    for costs in bivalued_instances(500, seed=4):
        result = solve(costs, "ef1")
        prices = check(costs, result.bundles, prices=result.prices).price_report
        assert prices.equilibrium
        assert prices.pef1
        assert result.guarantee is None


def test_weights_give_weighted_ef1_and_pareto_optimality():
    dice = random.Random(0)
    for number, costs in enumerate(bivalued_instances(1000, seed=5, most_agents=5, most_chores=12)):
        weights = [Fraction(dice.choice(WEIGHTS)) for _ in costs]
        bundles = list(solve(costs, "ef1" if number % 8 else "auto", weights).bundles.values())
        for row, own, weight in zip(costs, bundles, weights, strict=True):
            burden = sum(sorted(row[chore] for chore in own)[:-1]) / weight
            assert all(
                burden <= sum(row[e] for e in other) / w for other, w in zip(bundles, weights, strict=True)
            )
        if len(costs[0]) <= 6:
            assert oracle.pareto_improvement(costs, bundles) is None


def test_a_tie_spares_the_part_timer():
    assert solve([[1, 1], [1, 1], [1, 1]], weights=[0.5, 1, 1]).bundles[0] == ()


def test_a_half_timer_gets_half_as_much():
    result = solve({"Ana": [1] * 9, "Bo": [1] * 9}, "ef1", weights={"Ana": 0.5, "Bo": 1})
    assert result.costs == {"Ana": 3, "Bo": 6}
    assert result.guarantee is None
    assert [verdict.name for verdict in result.verdicts()] == ["Weighted EF1", "Pareto optimal"]
