import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from bichores import Instance, InternalError, check, solve
from bichores.algorithms.registry import Rates, Solution
from bichores.api.solve import ALGORITHMS
from bichores.checks.assignment import Assignment
from bichores.checks.pareto import prices_or_trade
from bichores.checks.prices import Prices
from bichores.checks.trades import FractionalTrade
from bichores.model.allocation import Transfer
from tests.bichores.checks.cases import Case, cases, prices_prove_fpo, trade_refutes_fpo
from tests.random_instances import bivalued_instances, random_allocation


def test_every_verdict_on_fpo_has_evidence_that_a_plain_check_accepts():
    kinds = Counter()
    for case in cases(1500, seed=2, most_agents=5, most_chores=9):
        found = prices_or_trade(Assignment(case.instance, case.bundles), 60)
        if found is None:
            assert case.costs[0][0] >= 10**20, "only near ties under load limits are past HiGHS"
        elif isinstance(found, Prices):
            assert prices_prove_fpo(case, found), case
            kinds["load prices" if found.load_prices else "rates"] += 1
        else:
            assert trade_refutes_fpo(case, found), case
            limited = case.constraints.keys() & {"min_load", "max_load"}
            kinds["whole" if set(found.parts) == {1} else "split under limits" if limited else "split"] += 1
    assert len(kinds) == 5


def test_bivalued_costs_need_neither_the_oracle_nor_any_time():
    dice = random.Random(0)
    for costs in bivalued_instances(400, seed=8, most_agents=5, most_chores=9):
        for bundles in random_allocation(costs, dice), solve(costs, "lwz").report.positions:
            report, case = check(costs, bundles, time_limit=0), Case(costs, bundles, None, {})
            found = report.pareto
            assert prices_prove_fpo(case, found.prices) if found.optimal else report.improvement
            assert found.optimal or trade_refutes_fpo(case, found.trade)


def test_the_exact_tests_accept_just_what_the_plain_ones_do():
    dice, outcomes = random.Random(0), set()
    for case in cases(1500, seed=3):
        n, m, assignment = len(case.costs), len(case.costs[0]), Assignment(case.instance, case.bundles)
        rates = [dice.choice([1, 1, 2, Fraction(2, 3)]) for _ in range(n)]
        load_prices = [dice.choice([0, 0, 0, -1, 1]) for _ in range(n)]
        prices = Prices.from_rates(assignment, rates, load_prices)
        if m and dice.random() < 0.3:
            prices.amounts[dice.randrange(m)] -= 1
        assert prices.support(assignment) == prices_prove_fpo(case, prices), case
        moves = [Transfer(dice.randrange(m), dice.randrange(n), dice.randrange(n)) for _ in range(m and 2)]
        trade = FractionalTrade(tuple(moves), tuple(Fraction(1, dice.randint(1, 2)) for _ in moves))
        assert trade.improves(assignment) == trade_refutes_fpo(case, trade), case
        outcomes |= {("prices", prices.support(assignment)), ("trade", trade.improves(assignment))}
    assert len(outcomes) == 4


def test_a_long_chain_of_float_prices_gets_a_verdict_and_short_prices():
    dice, n = np.random.default_rng(0), 70
    costs = np.full((n, n), 1e30)
    costs[np.arange(n), np.arange(n)] = 1 + dice.random(n)
    costs[np.arange(1, n), np.arange(n - 1)] = 0.9 + dice.random(n - 1) / 20
    report = check(costs, [[agent] for agent in range(n)], time_limit=0)
    assert report.pareto_optimal is True
    assert max(report.pareto.prices.amounts) < 10**100


def test_random_floats_are_decided_without_the_oracle():
    dice = np.random.default_rng(0)
    costs, owners = dice.random((70, 200)), dice.integers(70, size=200)
    assert check(costs, [np.flatnonzero(owners == i).tolist() for i in range(70)], time_limit=0).improvement


@pytest.mark.parametrize("highest", [5, 10**9])
def test_load_prices_are_found_for_an_assignment_that_came_without_them(highest):
    dice = np.random.default_rng(1)
    costs = dice.integers(1, highest, (30, 90)) + dice.integers(highest, size=(30, 1)) * dice.integers(
        2, size=90
    )
    instance = Instance(costs, copies=3, min_load=9, max_load=9)
    report = check(instance, solve(instance).bundles)
    assert report.holds("fpo") is True
    assert report.pareto.prices.load_prices


def test_parts_of_chores_are_named_where_only_they_improve():
    report = check([[1, 2], [1, 3]], [[0], [1]])
    assert (report.holds("po"), report.holds("fpo"), report.improvement) == (True, False, None)
    assert "gives 1/2 of chore 1 to agent 0" in report.verdict("fpo").reason


def test_an_algorithm_with_wrong_rates_or_an_infeasible_result_is_our_bug(monkeypatch):
    def solved_as(bundles, rates):
        algorithm = replace(ALGORITHMS["market"], run=lambda _: Solution(bundles, Rates(rates)))
        monkeypatch.setitem(ALGORITHMS, "market", algorithm)
        return solve(Instance([[1, 3], [3, 1]], max_load=1), "market")

    assert solved_as([[0], [1]], [1, 1]).pareto_optimal
    with pytest.raises(InternalError, match="no equilibrium"):
        solved_as([[0], [1]], [1, 4])
    with pytest.raises(InternalError, match="may have at most 1"):
        solved_as([[0, 1], []], [9, 1])
    for bundles in [[0], [0]], [[0], [-1]], [[0, 1]]:
        with pytest.raises(InternalError, match="no allocation"):
            solved_as(bundles, [1, 1])
