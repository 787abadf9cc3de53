from fractions import Fraction

import pytest

import oracle
from bichores import Instance, solve, steps
from bichores.algorithms.lwz import lwz
from bichores.model.bivalued import as_bivalued
from tests.known import KNOWN
from tests.oracle.plain import Plain
from tests.random_instances import bivalued_instances

BRANCHES = {
    "swap of Algorithm 1": (steps.BundleSwapped, 1),
    "swap of Algorithm 3": (steps.ChoresSwapped, 1),
    "plain move of Algorithm 3": (steps.HighChoreMoved, 1),
    "two raises": (steps.GroupRaised, 2),
    "three-way move": (steps.ThreeWayMove, 1),
}

# The known instance for the plain move needs an uneven start, which the semi-matching never makes.
PLAIN_MOVE = {"branch": "plain move of Algorithm 3", "k": "2", "rows": ["..KKKK", "KK.KKK", "KK.KKK"]}
CASES = [case for case in KNOWN["hard_branches"] if case["branch"] in BRANCHES]
CASES = [PLAIN_MOVE if case["branch"] == PLAIN_MOVE["branch"] else case for case in CASES]


def promised(costs):
    low, high = min(map(min, costs)), max(map(max, costs))
    return 1 if low == 0 or high == 2 * low else 2 - Fraction(low, high)


def test_both_theorems_hold_on_thousands_of_instances():
    ran = set()
    for costs in bivalued_instances(2000, seed=1):
        result = solve(costs, "lwz", observe=lambda step: ran.add(type(step)))
        bundles = list(result.bundles.values())
        assert sorted(chore for bundle in bundles for chore in bundle) == list(range(len(costs[0])))
        assert not costs[0] or Plain(costs).factor(bundles, "efx") == result.efx_factor <= promised(costs), (
            costs
        )
    assert {steps.PathResolved, steps.DirectMove, steps.ThreeWayMove, steps.FreeChoresTaken} <= ran


def test_the_oracle_finds_no_pareto_improvement():
    for costs in bivalued_instances(1000, seed=2, most_agents=4, most_chores=8):
        assert oracle.pareto_improvement(costs, lwz(as_bivalued(Instance(costs))).bundles()) is None, costs


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["branch"])
def test_known_instances_reach_their_branch(case):
    seen = []
    solve(
        [[case["k"] if cell == "K" else 1 for cell in row] for row in case["rows"]],
        "lwz",
        observe=seen.append,
    )
    step, times = BRANCHES[case["branch"]]
    assert sum(type(taken) is step for taken in seen) >= times


@pytest.mark.parametrize("algorithm", ["auto", "lwz", "ef1"])
def test_the_steps_alone_rebuild_the_result_and_observing_changes_nothing(algorithm):
    for costs in bivalued_instances(400, seed=3):
        replay = steps.Replay(as_bivalued(Instance(costs)))
        result = solve(costs, algorithm, observe=replay.apply)
        assert [tuple(sorted(bundle)) for bundle in replay.bundles] == list(result.bundles.values())
        assert {e: Fraction(p, replay.costs.low or 1) for e, p in replay.prices.items()} == result.prices
        assert result.bundles == solve(costs, algorithm).bundles
