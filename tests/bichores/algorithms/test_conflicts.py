import random
from fractions import Fraction

import pytest

from bichores import ConflictWarning, Instance, check, solve, steps, verify
from tests.oracle.plain import Plain
from tests.random_instances import all_allocations, bivalued_instances


def with_conflicts(costs, dice):
    hard, chance = max(max(row, default=0) for row in costs), dice.random() * 0.7
    cells = ((i, chore) for i, row in enumerate(costs) for chore, cost in enumerate(row) if cost == hard)
    pairs = {cell for cell in cells if dice.random() < chance}
    return Instance(costs, conflicts=pairs), pairs


@pytest.mark.filterwarnings("ignore::bichores.ConflictWarning")
@pytest.mark.parametrize("weighted", [False, True])
def test_small_instances_get_the_fewest_conflicts_that_the_promises_allow(weighted):
    dice, unavoidable = random.Random(0), 0
    for costs in bivalued_instances(250, seed=7, most_agents=3, most_chores=6):
        instance, pairs = with_conflicts(costs, dice)
        weights = [dice.choice([1, 2, Fraction(1, 2)]) for _ in costs] if weighted else None
        result = solve(instance, weights=weights)
        assert set(result.conflicts) == {(i, e) for i, own in result.bundles.items() for e in own} & pairs
        unavoidable += bool(result.conflicts)
        for bundles in all_allocations(costs) if result.conflicts else ():
            if sum((i, e) in pairs for i, own in enumerate(bundles) for e in own) < len(result.conflicts):
                rival = check(instance, bundles, weights=weights)
                fair = (
                    rival.weighted_ef1
                    if weighted
                    else Plain(costs).factor(bundles, "efx") <= result.guarantee
                )
                assert not (fair and rival.pareto_optimal), (costs, pairs)
    assert unavoidable > 10


def test_a_large_instance_with_many_conflicts_is_left_with_none():
    dice = random.Random(1)
    costs = [[1 if dice.random() < 0.01 else 3 for _ in range(200)] for _ in range(60)]
    pairs = [
        (i, e)
        for i, row in enumerate(costs)
        for e, cost in enumerate(row)
        if cost == 3 and dice.random() < 0.3
    ]
    assert any((i, e) in pairs for i, own in solve(costs).bundles.items() for e in own)
    assert solve(Instance(costs, conflicts=pairs)).conflicts == ()


def test_a_conflict_that_remains_is_never_silent():
    instance = Instance({"Ana": {"Paper": 3, "Talk": 1}}, conflicts=[("Ana", "Paper")])
    with pytest.warns(ConflictWarning, match="1 conflict of interest: Ana has Paper"):
        assert solve(instance).conflicts == (("Ana", "Paper"),)


@pytest.mark.parametrize("algorithm", ["auto", "lwz", "ef1", "exact"])
def test_avoiding_conflicts_comes_before_the_guarantee(algorithm):
    costs = {name: dict.fromkeys("abcdef", 3) | {"f": 1} for name in ("Ana", "Bo", "Cy")}
    instance, seen = Instance(costs, conflicts=[(name, e) for name in ("Bo", "Cy") for e in "abcd"]), []
    result = solve(instance, algorithm, observe=seen.append)
    assert (result.bundles["Ana"], result.guarantee) == (tuple("abcd"), None)
    assert isinstance(seen[0], steps.MarketCleared | steps.BestChosen)
    assert verify(result.certificate)


def test_a_conflict_is_assigned_only_where_everybody_has_one():
    dice = random.Random(2)
    for costs in bivalued_instances(200, seed=8):
        instance, pairs = with_conflicts(costs, dice)
        if not pairs or not instance.conflicts.all(axis=0).any():
            assert solve(instance).conflicts == ()
