"""Every test runs against a stand-in, and against the real fairpyx where it is installed."""

import math
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pytest

import bichores
from bichores.fairpyx import costs_of, divide_chores

VALUATIONS = {
    "Ana": {"Bins": -1, "Dishes": -1, "Laundry": -3, "Oven": -3},
    "Bo": {"Bins": -3, "Dishes": -3, "Laundry": -1, "Oven": -3},
}


class Instance:
    """The part of `fairpyx.Instance` that the adapter meets."""

    def __init__(self, valuations, **limits):
        def lookup(name, default):
            return lambda key: limits.get(name, {}).get(key, default)

        self.agents, self.items = valuations.keys(), next(iter(valuations.values())).keys()
        self.agent_item_value = lambda agent, item: valuations[agent].get(item, 0)
        self.agent_capacity = lookup("agent_capacities", len(self.items))
        self.agent_entitlement = lookup("agent_entitlements", 1)
        self.agent_conflicts = lookup("agent_conflicts", ())
        self.item_capacity = lookup("item_capacities", 1)
        self.item_conflicts = lookup("item_conflicts", ())


class AllocationBuilder:
    def __init__(self, instance):
        self.instance = instance
        self.bundles = {agent: set() for agent in instance.agents}

    def remaining_agents(self):
        return [
            agent for agent, own in self.bundles.items() if len(own) < self.instance.agent_capacity(agent)
        ]

    def remaining_items(self):
        held = [item for bundle in self.bundles.values() for item in bundle]
        return [item for item in self.instance.items if held.count(item) < self.instance.item_capacity(item)]

    def give(self, agent, item):
        if agent not in self.remaining_agents():
            raise ValueError(f"{agent} has no remaining capacity")
        barred = [
            self.instance.agent_conflicts(agent),
            *map(self.instance.item_conflicts, self.bundles[agent]),
        ]
        if any(item in items for items in barred):
            raise ValueError(f"{agent} may not take {item} due to a conflict")
        self.bundles[agent].add(item)


def divide(algorithm, instance=None, valuations=None, **options):
    alloc = AllocationBuilder(instance or Instance(valuations))
    algorithm(alloc, **options)
    return {agent: sorted(bundle) for agent, bundle in alloc.bundles.items()}


@pytest.fixture(params=["stand-in", "real"])
def fairpyx(request):
    if request.param == "real":
        return pytest.importorskip("fairpyx")
    return SimpleNamespace(Instance=Instance, AllocationBuilder=AllocationBuilder, divide=divide)


def test_divide_runs_our_algorithm_and_its_allocation_passes_into_check(fairpyx):
    allocation = fairpyx.divide(divide_chores, valuations=VALUATIONS)
    assert allocation == {"Ana": ["Bins", "Dishes"], "Bo": ["Laundry", "Oven"]}
    report = bichores.check(costs_of(fairpyx.Instance(VALUATIONS)), allocation)
    assert (report.efx, report.pareto_optimal, report.costs) == (True, True, {"Ana": 2, "Bo": 4})


def test_no_items_give_empty_bundles(fairpyx):
    instance = fairpyx.Instance({"Ana": {"Bins": -1}})
    instance.items = []
    assert fairpyx.divide(divide_chores, instance) == {"Ana": []}


@pytest.mark.parametrize(
    ("value", "cost"),
    [
        (-0.1, "1/10"),
        (np.float32(-0.1), "1/10"),
        (np.int8(-128), "128"),
        (Decimal(-(10**40) - 1), str(10**40 + 1)),
    ],
)
def test_valuations_are_negated_exactly(fairpyx, value, cost):
    assert str(costs_of(fairpyx.Instance({"Ana": {"Bins": value}})).cost(0, 0)) == cost


def test_entitlements_are_weights(fairpyx):
    valuations = {agent: dict.fromkeys("abcdefgh", -1) for agent in ("Ana", "Bo")}
    instance = fairpyx.Instance(valuations, agent_entitlements={"Ana": 3, "Bo": 1})
    assert list(map(len, fairpyx.divide(divide_chores, instance).values())) == [6, 2]


def test_a_conflict_counts_as_hard_and_is_avoided(fairpyx):
    instance = fairpyx.Instance(VALUATIONS, agent_conflicts={"Bo": {"Laundry"}})
    assert costs_of(instance).tolist()[1] == [3, 3, 3, 3]
    assert "Laundry" in fairpyx.divide(divide_chores, instance)["Ana"]


def test_capacities_that_the_result_fits_are_accepted(fairpyx):
    instance = fairpyx.Instance(VALUATIONS, agent_capacities={"Ana": 2, "Bo": 2})
    assert list(map(len, fairpyx.divide(divide_chores, instance).values())) == [2, 2]


def test_an_item_of_capacity_0_is_left_out(fairpyx):
    instance = fairpyx.Instance(VALUATIONS, item_capacities={"Bins": 1, "Dishes": 1, "Laundry": 1, "Oven": 0})
    assert fairpyx.divide(divide_chores, instance) == {"Ana": ["Bins", "Dishes"], "Bo": ["Laundry"]}


def test_capacities_are_planned_for(fairpyx):
    tight = fairpyx.Instance(VALUATIONS, agent_capacities={"Ana": 4, "Bo": 1})
    assert fairpyx.divide(divide_chores, tight) == {"Ana": ["Bins", "Dishes", "Oven"], "Bo": ["Laundry"]}
    shared = fairpyx.Instance(VALUATIONS, item_capacities={"Bins": 1, "Dishes": 1, "Laundry": 1, "Oven": 2})
    allocation = fairpyx.divide(divide_chores, shared)
    assert allocation == {"Ana": ["Bins", "Dishes", "Oven"], "Bo": ["Laundry", "Oven"]}
    assert bichores.check(costs_of(shared), allocation).pareto_optimal


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"agent_capacities": {"Ana": 2, "Bo": 1}}, "maximum loads add up to only 3"),
        ({"agent_capacities": {"Ana": 4, "Bo": 0}}, 'Agent "Bo" can take no item'),
        ({"item_capacities": {"Bins": 1, "Dishes": 3, "Laundry": 1, "Oven": 1}}, "Dishes needs 3"),
        ({"item_conflicts": {"Bins": {"Dishes"}}}, "Dishes due to a conflict"),
        (
            {"agent_conflicts": {"Ana": {"Oven"}, "Bo": {"Oven"}}},
            "Oven needs 1 person, but everybody has a conflict",
        ),
        ({"agent_entitlements": {"Ana": 1, "Bo": 0}}, "Weights must be above 0"),
    ],
)
def test_what_cannot_be_honoured_is_refused_and_nothing_is_given(fairpyx, limits, message):
    alloc = fairpyx.AllocationBuilder(fairpyx.Instance(VALUATIONS, **limits))
    with pytest.raises(bichores.InputError, match=message):
        divide_chores(alloc)
    assert not any(alloc.bundles.values())


def test_a_partial_allocation_is_refused(fairpyx):
    alloc = fairpyx.AllocationBuilder(fairpyx.Instance(VALUATIONS))
    alloc.give("Ana", "Oven")
    with pytest.raises(bichores.InputError, match="given or set aside already"):
        divide_chores(alloc)


@pytest.mark.parametrize("value", [2, -math.inf, math.nan, Decimal("NaN"), None, "-1"])
def test_a_valuation_that_is_no_cost_is_refused_by_its_place(fairpyx, value):
    with pytest.raises(bichores.InputError, match='row "Ana", column "Oven": the valuation'):
        fairpyx.divide(divide_chores, valuations={"Ana": {"Bins": -1, "Oven": value}})


def test_a_missing_valuation_is_refused_by_its_place(fairpyx):
    instance = fairpyx.Instance(VALUATIONS)
    instance.agents = ["Ana", "Cy"]
    with pytest.raises(bichores.InputError, match='row "Cy", column "Bins": the valuation is missing'):
        costs_of(instance)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_any_valuations_are_taken(fairpyx, method):
    valuations = {"Ana": {"a": -1, "b": -2, "c": -7}, "Bo": {"a": -6, "b": -5, "c": -1}}
    assert fairpyx.divide(divide_chores, valuations=valuations, method=method) == {
        "Ana": ["a", "b"],
        "Bo": ["c"],
    }


def test_an_explanation_logger_is_told_the_verdicts(fairpyx):
    told = []
    logger = SimpleNamespace(info=lambda message, *values: told.append(message % values))
    divide_chores(fairpyx.AllocationBuilder(fairpyx.Instance(VALUATIONS)), explanation_logger=logger)
    assert "Pareto optimal: yes" in told[0]


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist])
def test_the_real_round_robin_is_graded_beside_our_algorithm(form):
    fairpyx = pytest.importorskip("fairpyx")
    instance = fairpyx.Instance(form(np.array([[-1, -1], [-1, -3]])))
    ours = fairpyx.divide(divide_chores, instance)
    fairpyx.validate_allocation(instance, ours)
    assert bichores.check(costs_of(instance), ours).pareto_optimal
    theirs = bichores.check(costs_of(instance), fairpyx.divide(fairpyx.algorithms.round_robin, instance))
    assert (theirs.ef1, theirs.pareto_optimal) == (True, False)
