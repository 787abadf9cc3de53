import json
from fractions import Fraction

import numpy as np
import pytest

import oracle
from bichores import Instance, solve, steps, verify
from bichores.model.constraints import Infeasible
from bichores.narration import narrate
from tests.random_instances import constrained_instances


def agreed_ratings(n, m, seed):
    dice = np.random.default_rng(seed)
    ratings = dice.uniform(1, 5, m) + dice.normal(0, 0.7, (n, 1)) + dice.normal(0, 0.7, (n, m))
    return np.rint(ratings).clip(1, 5).astype(int)


def with_equal_loads(instance):
    total = sum(instance.copies)
    return instance.constrain(min_load=total // instance.n, max_load=-(-total // instance.n))


@pytest.mark.parametrize("copies", [1, 3])
def test_tables_of_ratings_are_all_fpo_and_nearly_all_ef1(copies):
    reports = []
    for seed in range(400):
        dice = np.random.default_rng(seed)
        n, m = dice.integers(3, 11), dice.integers(3, 31)
        costs = dice.integers(1, 6, (n, m)) if seed % 4 else agreed_ratings(n, m, seed)
        reports.append(solve(Instance(costs, copies=copies), "market").report)
    assert all(report.pareto_optimal for report in reports)
    assert sum(report.ef1 for report in reports) >= 399


def test_tiny_constrained_instances_agree_with_the_oracle():
    impossible = by_oracle = unfair = 0
    for instance, weights in constrained_instances(500, seed=0):
        judge, seen = oracle.Oracle(instance, weights=weights), []
        try:
            result = solve(instance, "market", weights, observe=seen.append)
        except Infeasible:
            assert judge.find("po").value is None
            impossible += 1
            continue
        assert judge.check(result.report.positions, "po").value is None
        assert result.report.weighted_ef1 or judge.find("wef1 & po").value is None
        by_oracle += any(isinstance(step, steps.OracleImproved) for step in seen)
        unfair += not result.report.weighted_ef1
    assert min(impossible, by_oracle, unfair) > 0


def test_certificates_of_constrained_instances_verify():
    for instance, weights in constrained_instances(60, seed=1):
        if oracle.Oracle(instance).find("po").value is not None:
            assert verify(json.loads(json.dumps(solve(instance, "market", weights).certificate)))


def test_costs_of_many_values_reach_ef1_under_equal_loads():
    dice = np.random.default_rng(0)
    costs = dice.uniform(100, 1000, 150) * dice.uniform(1, 5, (40, 1)) * dice.lognormal(0, 0.1, (40, 150))
    result = solve(with_equal_loads(Instance(costs.astype(int), copies=2)), "market")
    assert result.report.holds("ef1 & fpo")
    assert result.guarantee is None


def test_floats_and_weights_reach_weighted_ef1():
    dice = np.random.default_rng(0)
    assert solve(dice.random((12, 60)), "market", dice.uniform(0.5, 2, 12)).report.holds("wef1 & fpo")


def test_the_search_goes_on_from_ef1_to_efx():
    results = [solve(Instance(agreed_ratings(5, 20, seed), copies=2), "market") for seed in range(20)]
    assert sum(result.efx_factor == 1 for result in results) >= 18


def test_a_search_that_cannot_succeed_ends_shows_progress_and_repeats_itself():
    instance, runs = Instance([[1, 2]] * 3, copies=2), ([], [])
    for seen in runs:
        assert solve(instance, "market", observe=seen.append).efx_factor == Fraction(2)
    assert runs[0] == runs[1]
    progress = [step.done for step in runs[0] if isinstance(step, steps.Searching)]
    assert progress == sorted(progress) != []
    assert all(narrate(step, instance).endswith(".") for step in runs[0])


def test_the_steps_lead_to_the_result():
    for seed in range(10):
        seen = []
        result = solve(Instance(agreed_ratings(6, 15, seed), copies=2), "market", observe=seen.append)
        bundles = list(map(set, seen[0].bundles))
        for chore, giver, taker in (t for step in seen for t in getattr(step, "transfers", ())):
            bundles[giver].remove(chore)
            bundles[taker].add(chore)
        assert list(map(sorted, bundles)) == result.report.positions


def table_of_floats(seed):
    """Averages at full precision, with copies, and loads that leave next to no room."""
    dice = np.random.default_rng(seed)
    n, m = dice.integers(2, 7), dice.integers(2, 11)
    costs = dice.uniform(1, 5, (n, m)) if seed % 2 else dice.integers(3, 16, (n, m)) / 3
    return with_equal_loads(Instance(costs, copies=dice.integers(1, min(n, 3) + 1)))


@pytest.mark.parametrize(
    "instance",
    [
        Instance([[4 / 3, 10 / 3, 4, 1], [2, 10 / 3, 13 / 3, 4 / 3]], max_load=2),
        Instance(
            [
                [1, 2 * 10**13, 1, 2 * 10**13],
                [2 * 10**13, 10**13, 10**13, 5],
                [1, 10**13, 5, 2 * 10**13],
                [1, 2 * 10**13, 10**13, 10**13],
            ],
            copies=2,
            max_load=2,
        ),
        *map(table_of_floats, range(25)),
    ],
)
def test_long_numbers_under_tight_loads_get_a_verified_plan(instance):
    assert verify(json.loads(json.dumps(solve(instance, "market").certificate)))
