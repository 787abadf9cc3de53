import math
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import oracle
from oracle.inputs import read_costs

COSTS = [[1, 2, 3], [3, 2, 1]]


@pytest.mark.parametrize("tenth", [0.1, np.float32(0.1), np.float64(0.1), Decimal("0.1"), Fraction(1, 10)])
def test_a_tenth_is_exact_however_it_is_written(tenth):
    assert read_costs([[tenth]]) == [[Fraction(1, 10)]]


@pytest.mark.parametrize("engine", oracle.ENGINES)
def test_a_tenth_and_two_tenths_cost_exactly_three_tenths(engine):
    assert oracle.pareto_improvement([[0.1, 0.2, 0.3], [1, 2, 3]], [[0, 1], [2]], engine=engine) is None


@pytest.mark.parametrize("dtype", [np.uint8, np.int64, np.float32, object])
def test_an_array_gives_the_answers_of_its_list(dtype):
    costs = [[200, 200, 100, 0], [200, 100, 200, 200]]
    assert oracle.best_factor(np.array(costs, dtype), True) == oracle.best_factor(costs, True)


def test_an_array_of_flags_is_costs_of_zero_and_one():
    assert read_costs(np.eye(2, dtype=bool)) == [[1, 0], [0, 1]]


def test_sums_of_int64_costs_do_not_overflow():
    assert oracle.count_efx(np.array([[2**62] * 5 + [1]] * 2)) == 20


def test_bundles_may_be_arrays_tuples_or_sets():
    for bundles in (np.array([[1], [0]]), ((1,), (0,)), [{1}, {0}]):
        assert oracle.pareto_improvement([[1, 3], [3, 1]], bundles) == [[0], [1]]


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([], "costs has no rows"),
        (None, "costs must be a list, not NoneType"),
        ({"Ana": [1, 2]}, "costs must be a list, not dict"),
        ([1, 2], "row 0 of costs must be a list, not int"),
        (["12", "21"], "row 0 of costs must be a list, not str"),
        (np.array(3), "costs must be a list"),
        ([[1, 2], [1]], "row 1 of costs has 1 entries, but row 0 has 2"),
        ([[1, 2], [1, -1]], "costs[1][1] is -1"),
        ([[1, math.nan]], "costs[0][1] is nan"),
        ([[math.inf]], "costs[0][0] is inf"),
        ([[None]], "costs[0][0] is None"),
        ([["1"]], "costs[0][0] is '1'"),
        ([[1j]], "costs[0][0] is 1j"),
        ([[Decimal("1e999999999")]], "past the limit of 10,000"),
    ],
)
def test_bad_costs_are_named(costs, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        oracle.efx_allocations(costs)


@pytest.mark.parametrize(
    ("bundles", "message"),
    [
        ([[0, 1, 2]], "1 bundles for 2 agents"),
        ([[0], [1]], "chore 2 is in no bundle"),
        ([[0, 1], [1, 2]], "chore 1 is given twice: in bundles 0 and 1"),
        ([[0, 1], [3]], "bundle 1 holds 3"),
        ([[0, 1], [-1]], "bundle 1 holds -1"),
        ([[0, 1], [2.0]], "bundle 1 holds 2.0"),
        ([[0, True], [2]], "bundle 0 holds True"),
        ([0, 1], "bundle 0 must be a list"),
        ({0: [0, 1], 1: [2]}, "bundles must be a list, not dict"),
    ],
)
def test_bad_bundles_are_named(bundles, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        oracle.pareto_improvement(COSTS, bundles)


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        ("engine", "gurobi"),
        ("time_limit", -1),
        ("time_limit", math.nan),
        ("time_limit", "5"),
        ("beta", 0.5),
        ("beta", math.nan),
        ("beta", "3/2"),
        ("pareto_optimal", "cbc"),
    ],
)
def test_bad_options_are_named(name, bad):
    with pytest.raises(ValueError, match=re.escape(f"{name} is {bad!r}")):
        oracle.find_efx(COSTS, **{name: bad})


@pytest.mark.parametrize("question", [oracle.efx_allocations, oracle.count_efx, oracle.best_factor])
def test_an_engine_in_the_place_of_pareto_optimal_is_not_taken_for_true(question):
    with pytest.raises(ValueError, match="pareto_optimal is 'highs'"):
        question(COSTS, "highs")
