from fractions import Fraction
from random import Random

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from bichores import InputError, check
from fuzz import strategies

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def values(costs):
    return {cost for row in costs for cost in row}


@pytest.mark.parametrize(
    ("k", "expected"), [(2, {1, 2}), ("3/2", {2, 3}), (2.5, {2, 5}), (Fraction(10**20), {1, 10**20})]
)
@SEEDED
@given(data=st.data())
def test_instances_have_both_costs_and_keep_to_the_sizes(k, expected, data):
    costs = data.draw(strategies.instances(k, max_agents=4, max_chores=9))
    assert values(costs) == expected
    assert len(costs) <= 4
    assert {len(row) for row in costs} == {len(costs[0])} <= set(range(1, 10))


@pytest.mark.parametrize("k", [1, 0, "1/2", "many"])
def test_a_ratio_that_is_not_above_one_is_refused(k):
    with pytest.raises(InputError):
        strategies.instances(k)


@SEEDED
@given(strategies.binary_instances())
def test_binary_instances_have_zeros_and_ones(costs):
    assert values(costs) == {0, 1}


@SEEDED
@given(strategies.additive_instances() | strategies.instances(), st.data())
def test_allocations_weights_and_conflicts_fit_their_instance(costs, data):
    bundles = data.draw(strategies.allocations(costs))
    assert len(bundles) == len(costs)
    assert sorted(chore for bundle in bundles for chore in bundle) == list(range(len(costs[0])))
    weights = data.draw(strategies.weights(costs))
    assert len(weights) == len(costs)
    assert min(weights) > 0
    assert all(costs[i][e] == max(costs[i]) for i, e in data.draw(strategies.conflicts(costs)))


def smallest(strategy, condition):
    return find(strategy, condition, settings=settings(database=None, max_examples=500), random=Random(0))


def test_a_failing_instance_shrinks_to_a_few_cells():
    def taking_turns_is_not_ef1(costs):
        n, m = len(costs), len(costs[0])
        return not check(costs, [list(range(agent, m, n)) for agent in range(n)]).ef1

    costs = smallest(strategies.instances(3), taking_turns_is_not_ef1)
    assert len(costs) <= 3
    assert len(costs[0]) <= 6


def test_structure_does_not_come_sorted():
    def twins_stand_apart(costs):
        return len(costs) >= 3 and costs[0] == costs[2] != costs[1]

    assert twins_stand_apart(smallest(strategies.instances(2), twins_stand_apart))
