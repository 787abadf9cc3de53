"""The five questions, on every engine, against known answers and brute force."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import islice

import pytest

import oracle
from tests.known import KNOWN
from tests.oracle.plain import Plain, dominates

SOLVERS = ["cbc", "highs"]
PALETTES = {
    "k = 2": [1, 2],
    "k = 7/2": [2, 7],
    "k = 10^9": [1, 10**9],
    "k = 10^20": [1, 10**20],
    "k = 1000001/1000000": [1, Fraction(1000001, 1000000)],
    "binary": [0, 3],
    "zero and k = 10^9": [0, 1, 10**9],
    "many values": [0, 1, 2, 3, 5, 8, 13],
}

each_engine = pytest.mark.parametrize("engine", oracle.ENGINES)
each_plain_engine = pytest.mark.parametrize("engine", [*SOLVERS, "enumerate"])
each_palette = pytest.mark.parametrize("palette", PALETTES)
each_known = pytest.mark.parametrize("known", KNOWN["instances"], ids=lambda known: known["name"])
with_and_without_po = pytest.mark.parametrize("pareto_optimal", [False, True])

CORNERS = {
    "no chores": [[], []],
    "one agent": [[0, 2, 5]],
    "one agent and no chores": [[]],
    "one chore": [[2], [1], [1]],
    "everything free": [[0, 0, 0], [0, 0, 0]],
    "one agent minds nothing": [[0, 0, 0], [1, 2, 2]],
    "everything alike": [[3, 3, 3, 3]] * 3,
    "proportional rows": [[1, 2, 2, 5], [3, 6, 6, 15], [2, 1, 1, 1]],
    "no finite factor under PO": [[0, 0, 1, 1], [1, 1, 0, 1], [1, 1, 1, 0]],
    "different ratios": [[1, 2], [1, 3]],
    "a trade of two for one": [[2, 2, 5], [1, 1, 2]],
    "a factor that depends on a huge k": [[10**9, 1, 0], [10**9, 0, 1]],
    "a factor that depends on a k near 1": [[1000001, 10**6, 0], [1000001, 0, 10**6]],
}


def random_costs(palette, seed, most_allocations=250):
    """Up to four agents, now and then with equal or proportional rows."""
    rng = random.Random(f"{palette} {seed}")
    n = rng.randint(2, 4)
    m = rng.randint(n - 1, int(math.log(most_allocations, n)) if n < 4 else 4)
    costs = [rng.choices(PALETTES[palette], k=m) for _ in range(n)]
    if rng.random() < 0.3:
        scale = rng.choice([1, 3])
        costs[-1] = [scale * cost for cost in costs[0]]
    return costs


def candidates(truth, pareto_optimal):
    return truth.meeting("po") if pareto_optimal else truth.allocations


@cache
def seeded(palette, seed):
    return Plain(random_costs(palette, seed))


def samples(palette, engine):
    """A solver costs milliseconds a call, so it gets the first few."""
    return [seeded(palette, seed) for seed in range(5 if engine in SOLVERS else 20)]


def assert_improvement_is_right(truth, bundles, engine):
    better = oracle.pareto_improvement(truth.costs, bundles, engine=engine)
    if truth.holds(bundles, "po"):
        assert better is None, (truth.costs, bundles)
    else:
        assert better in truth.allocations, (truth.costs, bundles)
        assert dominates(truth.profile(better), truth.profile(bundles))


def assert_searches_are_right(truth, pareto_optimal, engine):
    efx = [x for x in candidates(truth, pareto_optimal) if truth.holds(x, "efx")]
    assert oracle.find_efx(truth.costs, pareto_optimal, engine=engine) in (efx or [None]), truth.costs
    factor, bundles = oracle.best_factor(truth.costs, pareto_optimal, engine=engine)
    least = min(truth.factor(x, "efx") for x in candidates(truth, pareto_optimal))
    assert factor == truth.factor(bundles, "efx") == least, truth.costs
    assert isinstance(factor, Fraction) or factor == math.inf
    assert not pareto_optimal or truth.holds(bundles, "po")


def assert_listing_is_right(truth, pareto_optimal, engine):
    efx = [x for x in candidates(truth, pareto_optimal) if truth.holds(x, "efx")]
    assert sorted(oracle.efx_allocations(truth.costs, pareto_optimal, engine=engine)) == sorted(efx)
    assert oracle.count_efx(truth.costs, pareto_optimal, engine=engine) == len(efx)


@each_known
def test_known_instances_have_their_counts(known):
    assert oracle.count_efx(known["costs"]) == known["efx"]
    assert oracle.count_efx(known["costs"], pareto_optimal=True) == known["efx_and_po"]


@each_known
def test_known_instances_have_their_number_of_pareto_optimal_allocations(known):
    assert oracle.Oracle(known["costs"]).count("po").value == known["po"]


@each_known
@pytest.mark.parametrize("engine", ["enumerate", "highs"])
def test_known_instances_have_their_factors(known, engine):
    for pareto_optimal, key in [(False, "best_factor"), (True, "best_factor_with_po")]:
        factor, bundles = oracle.best_factor(known["costs"], pareto_optimal, engine=engine)
        assert factor == Plain(known["costs"]).factor(bundles, "efx") == Fraction(known[key])


@each_known
def test_cbc_finds_efx_in_known_instances_just_where_it_exists(known):
    for pareto_optimal, key in [(False, "efx"), (True, "efx_and_po")]:
        assert (oracle.find_efx(known["costs"], pareto_optimal, engine="cbc") is None) == (known[key] == 0)


@each_engine
@each_palette
def test_pareto_improvements_agree_with_brute_force(palette, engine):
    for truth in samples(palette, engine):
        optimal = truth.meeting("po")
        for bundles in (optimal[len(optimal) // 2], *truth.allocations[1::61]):
            assert_improvement_is_right(truth, bundles, engine)


@each_plain_engine
@each_palette
@with_and_without_po
def test_efx_and_the_best_factor_agree_with_brute_force(palette, pareto_optimal, engine):
    for truth in samples(palette, engine):
        assert_searches_are_right(truth, pareto_optimal, engine)


@each_palette
@with_and_without_po
def test_the_enumerator_lists_what_brute_force_does(palette, pareto_optimal):
    for truth in samples(palette, "enumerate"):
        assert_listing_is_right(truth, pareto_optimal, "enumerate")


@each_palette
@pytest.mark.parametrize("engine", SOLVERS)
def test_the_solvers_list_what_brute_force_does(palette, engine):
    for truth in samples(palette, engine)[:2]:
        assert_listing_is_right(truth, True, engine)


@each_engine
@pytest.mark.parametrize("corner", CORNERS)
def test_corner_cases_agree_with_brute_force(corner, engine):
    truth = Plain(CORNERS[corner])
    for bundles in truth.allocations[:: len(truth.allocations) // 8 + 1]:
        assert_improvement_is_right(truth, bundles, engine)
    for pareto_optimal in (False, True):
        assert_searches_are_right(truth, pareto_optimal, engine)
        assert_listing_is_right(truth, pareto_optimal, engine)


@each_engine
@pytest.mark.parametrize("k", [4, 10**9])
def test_beta_is_met_at_the_best_factor_and_missed_just_below_it(k, engine):
    costs = [[k, k, k, 1, 1, 1, k, k, k]] * 2 + [[k, k, k, k, k, k, 1, 1, 1]] * 2
    best = Fraction(k + 1, k)
    assert Plain(costs).factor(oracle.find_efx(costs, True, beta=best, engine=engine), "efx") == best
    assert oracle.find_efx(costs, True, beta=best - Fraction(1, 10**30), engine=engine) is None


def test_allocations_are_listed_lazily():
    costs = [[1] * 200] * 2
    first, second = islice(oracle.efx_allocations(costs), 2)
    assert first != second
    assert oracle.count_efx(costs) == math.comb(200, 100)


@each_engine
def test_an_improvement_moves_no_chore_needlessly(engine):
    costs = [[1, 1, 1, 2], [2, 2, 2, 1]]
    assert oracle.pareto_improvement(costs, [[0, 2, 3], [1]], engine=engine) == [[0, 1, 2], [3]]
