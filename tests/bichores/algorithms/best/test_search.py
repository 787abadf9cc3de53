"""`best` against a brute force of its definition, and on instances too large to list."""

import math
import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

import oracle
from bichores import InputError, Instance, check, solve, verify
from bichores.algorithms.best import search
from bichores.algorithms.general.search import fair_assignment
from bichores.algorithms.registry import Solution
from bichores.model.allocation import broken_constraints

MINUTES = [
    [120, 10, 60, 240, 80, 45, 40, 100],
    [140, 10, 50, 300, 90, 60, 30, 120],
    [150, 15, 70, 280, 60, 40, 45, 150],
]


def factor(costs, weights, bundles, drop):
    worst = 1
    for i, j in product(range(len(costs)), repeat=2):
        own = [costs[i][e] for e in bundles[i]]
        load = Fraction(sum(own) - drop(own or [0]), weights[i])
        bound = Fraction(sum(costs[i][e] for e in bundles[j]), weights[j])
        if load > bound:
            worst = max(worst, load / bound if bound else math.inf)
    return worst


def rank(instance, weights, bundles):
    costs, copies = instance.tolist(), instance.copies or [1] * instance.m
    factors = [factor(costs, weights, bundles, drop) for drop in (lambda _: 0, min, max)]
    burdens = [
        Fraction(sum(row[e] for e in bundle), weight * sum(map(int.__mul__, row, copies)) or 1)
        for row, bundle, weight in zip(costs, bundles, weights, strict=True)
    ]
    return sum(found > 1 for found in factors), factors[2], max(burdens)


def efficient_plans(instance):
    agents, costs, plans = range(instance.n), instance.tolist(), {}
    for holders in product(*(combinations(agents, count) for count in instance.copies or [1] * instance.m)):
        bundles = [[e for e, group in enumerate(holders) if i in group] for i in agents]
        if not (instance.constrained and broken_constraints(instance, bundles)):
            plans.setdefault(tuple(sum(costs[i][e] for e in bundles[i]) for i in agents), []).append(bundles)
    for own, alike in plans.items():
        if not any(other != own and all(map(int.__le__, other, own)) for other in plans):
            yield from alike


def small_cases(count):
    dice = random.Random(0)
    for _ in range(count):
        n, m = dice.randint(1, 3), dice.randint(1, 5)
        values = dice.choice([range(4), range(10, 200, 5), [1, 2, 2**70, 2**70 + 1]])
        rules = dice.choice(
            [
                {},
                {},
                {"copies": dice.choices(range(1, n + 1), k=m), "pinned": [(0, 0)]},
                {"apart": [dice.sample(range(m), min(m, 2))], "min_load": {0: 2}},
                {"hours": dice.choices([1, 2, 2.5], k=m), "min_hours": {0: dice.choice([2.4, 4])}},
            ]
        )
        yield Instance([dice.choices(values, k=m) for _ in range(n)], **rules), dice.choices([1, 1, 2], k=n)


def test_small_instances_get_the_best_plan_of_the_definition():
    levels = set()
    for instance, weights in small_cases(120):
        ranks = [rank(instance, weights, bundles) for bundles in efficient_plans(instance)]
        if not ranks:
            with pytest.raises(InputError):
                solve(instance, "best", weights)
            continue
        result = solve(instance, "best", weights)
        assert rank(instance, weights, result.report.positions) == min(ranks)
        assert result.verdicts()[-1].answer == "yes (exact search)"
        levels.add(min(ranks)[0])
    assert levels == {0, 1, 2, 3}


def test_exact_breaks_its_ties_as_best_does():
    for instance, weights in small_cases(40):
        if plans := list(efficient_plans(instance)):
            plans.append(solve(instance, "exact", weights).report.positions)
            ranks = [(factor(instance.tolist(), weights, p, min), rank(instance, weights, p)) for p in plans]
            assert ranks[-1] == min(ranks)


def test_a_household_gets_even_minutes():
    assert list(solve(MINUTES).costs.values()) == [240, 210, 250]


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_the_half_timer_gets_the_lighter_half(algorithm):
    assert list(solve([[120, 30, 30]] * 2, algorithm, [0.5, 1]).costs.values()) == [60, 120]


def test_a_large_household_is_envy_free_and_says_that_the_search_was_bounded():
    costs = np.random.default_rng(1).integers(1, 6, (6, 30))
    result = solve(costs)
    assert result.report.ef
    assert (result.verdicts()[-1].id, result.verdicts()[-1].holds) == ("best", None)
    assert max(result.costs[i] / costs[i].sum() for i in range(6)) < max(
        solve(costs, "market").costs[i] / costs[i].sum() for i in range(6)
    )


def rota():
    costs = np.random.default_rng(2).choice([1, 2, 5], (6, 12))
    return Instance(costs, copies=2, apart=np.arange(12).reshape(-1, 3), hours=[4, 6] * 6, max_hours=22)


def test_a_rota_keeps_hours_and_days_and_is_not_called_proved():
    result = solve(rota())
    for shifts in result.bundles.values():
        assert sorted(shift // 3 for shift in shifts) == list(range(4))
        assert sum(4 + 2 * (shift % 2) for shift in shifts) <= 22
    assert result.report.ef1
    assert result.report.verdict("po").answer in ("yes (solver)", "yes (exact search)")


def test_a_wasteful_proposal_of_the_solver_is_improved_or_dropped(monkeypatch):
    monkeypatch.setattr(search.Ranking, "can_list", lambda _: False)
    monkeypatch.setattr(search, "fair_plans", lambda *_: [[[0, 3], [1, 2]]])
    costs = [[1, 1, 5, 4], [4, 5, 1, 1]]
    apart = Instance([[2, 1, 5, 4], [1, 2, 1, 1]], apart=[[0, 1], [2, 3]], pinned=[(0, 3)])
    monkeypatch.setattr(search, "fair_assignment", lambda *_, **__: Solution([[0, 1, 2, 3], []]))
    assert solve(apart).costs == {0: 5, 1: 2}
    monkeypatch.setattr(search, "fair_assignment", fair_assignment)
    monkeypatch.setattr(search.Ranking, "rank", lambda _, bundles: (bundles != [[0, 3], [1, 2]],))
    assert solve(costs).costs == {0: 2, 1: 2}


def test_where_the_solver_finds_no_plan_the_oracle_does(monkeypatch):
    monkeypatch.setattr(search.Ranking, "can_list", lambda _: False)
    monkeypatch.setattr(search, "fair_plans", lambda *_: [])
    result = solve(Instance([[1, 2, 7], [5, 9, 1]], apart=[[0, 1]]))
    assert check(result.report.instance, result.bundles).holds("constraints & po")
    assert verify(result.certificate)


def test_a_plan_that_the_oracle_cannot_confirm_in_time_is_undecided():
    with pytest.raises(oracle.Undecided):
        solve(Instance([[1, 1, 5, 5], [5, 5, 1, 1]], apart=[[0, 1], [2, 3]]), time_limit=0)


TASKS = {name: {"Algebra": 1, "Calculus": 2, "Lab": 3} for name in ("Ana", "Bo", "Cy")}


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"max_hours": 80}, "take 250 hours in all, but the maximum hours add up to only 240"),
        ({"min_hours": 90}, "take 250 hours in all, but the minimum hours add up to 270"),
        (
            {"copies": 2, "apart": [["Lab", "Algebra"]]},
            "Lab and Algebra must be apart and so need 4",
        ),
        (
            {"min_hours": {"Bo": 40, "Cy": 5}, "max_hours": {"Bo": 90, "Cy": 200}, "max_load": 2},
            "so that Bo has at least 40 hours and Bo has at most 90 hours. Relax",
        ),
        (
            {
                "pinned": [("Cy", "Lab"), ("Cy", "Algebra")],
                "apart": [["Lab", "Calculus"], ["Lab", "Algebra"]],
            },
            "so that everybody has at most one of Lab and Algebra, Cy has Algebra and Cy has Lab. Relax",
        ),
        ({"hours": {"Lab": 2}}, "`hours` has no number for Algebra and Calculus"),
    ],
)
def test_impossible_rules_get_their_reason(rules, reason):
    with pytest.raises(InputError, match=reason):
        solve(Instance(TASKS, **{"hours": [100, 120, 30]} | rules))
