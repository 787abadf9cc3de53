from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from bichores import InputError, Instance, solve


def test_an_integer_array_is_not_copied():
    costs = np.ones((3, 4), np.int64)
    assert Instance(costs).matrix is costs


def test_mixed_columns_of_a_frame_stay_exact():
    instance = Instance(pd.DataFrame({"a": [2**60 + 1], "b": [0.1]}))
    assert (instance.cost(0, 0), instance.cost(0, 1)) == (2**60 + 1, Fraction(1, 10))


@pytest.mark.parametrize("shape", [(1, 1), (9, 17), (300, 300), (3, 70_001)])
def test_the_easy_cells_are_found_at_any_shape(shape):
    easy = np.random.default_rng(0).random(shape) < 0.3
    easy[:, -1] = True
    found = Instance(np.where(easy, 2, 7)).levels.easy
    assert [[found.is_easy(i, e) for e in range(shape[1])] for i in range(shape[0])] == easy.tolist()


@pytest.mark.parametrize("column", [0, 1, 40_000, 70_000])
def test_a_third_cost_is_found_anywhere(column):
    costs = np.tile([1, 3], (3, 35_001))
    costs[2, column] = 2
    assert Instance(costs).levels == 2


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ({"Ana": {"Bins": 1, "Oven": 5, "Lawn": 3}}, 'row "Ana", column "Lawn": 3 is a third cost'),
        ([[1, 2], [1, 3]], "row 1, column 1: this row costs 1 and 3, but row 0 costs 1 and 2"),
        ([[0, 2], [1, 3]], "one ratio"),
        ([[1, -2]], "row 0, column 1: -2 is negative"),
        ([[1, 2, -2]], "row 0, column 2: -2 is negative"),
        ([[1, None]], "row 0, column 1: the number is missing"),
        (np.array([[1, np.nan]]), r"row 0, column 1: the number is missing \(NaN\)"),
        (np.ma.masked_equal([[1, 9]], 9), "row 0, column 1: the number is missing"),
        ({"Ana": {"Bins": 1}, "Bo": {"Oven": 1}}, 'row "Ana", column "Oven": the number is missing'),
        ([[1, 2], [1]], "row 1 has 1 costs, but row 0 has 2"),
        ([1, 2], "not a list of costs"),
        ([], "no agents"),
        ("rota.csv", "must be a table"),
        (pd.DataFrame([[1], [1]], index=["Ana", "Ana"]), 'Two agents are named "Ana"'),
        ({1: [1], "1": [1]}, 'Two agents are named "1"'),
    ],
)
def test_bad_costs_are_named_by_cell(costs, message):
    with pytest.raises(InputError, match=message):
        solve(costs, "lwz")


def test_a_large_array_in_fortran_order_has_the_same_levels():
    costs = np.where(np.random.default_rng(0).random((41, 5003)) < np.linspace(0, 1, 41)[:, None] ** 4, 2, 7)
    costs[0, -1] = 2
    by_rows, by_columns = Instance(costs).levels, Instance(np.asfortranarray(costs)).levels
    assert (by_columns.low.tolist(), by_columns.high.tolist()) == (
        by_rows.low.tolist(),
        by_rows.high.tolist(),
    )
    assert np.array_equal(by_columns.easy.by_agent, by_rows.easy.by_agent)
    assert np.array_equal(by_columns.easy.by_chore, by_rows.easy.by_chore)
    for agent, chore in (0, 5001), (30, 1), (30, 4000):
        spoilt = np.asfortranarray(costs)
        spoilt[agent, chore] = 5
        assert Instance(spoilt).levels == agent
