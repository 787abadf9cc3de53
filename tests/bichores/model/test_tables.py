import datetime
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from bichores import InputError, Instance
from bichores.model.allocation import indexed_bundles
from bichores.model.shares import read_weights

FRAME = pd.DataFrame([[1, 3], [3, 1]], index=["Ana", "Bo"], columns=["Bins", "Lawn"])


def test_a_series_of_bundles_is_read_by_label():
    instance = Instance(FRAME)
    assert indexed_bundles(instance, pd.Series({"Bo": ["Lawn"], "Ana": ["Bins"]})) == [[0], [1]]
    assert indexed_bundles(instance, pd.Series([["Lawn"], ["Bins"]])) == [[1], [0]]
    with pytest.raises(InputError, match='"Bo" is listed twice'):
        indexed_bundles(instance, pd.Series([["Lawn"], ["Bins"]], index=["Bo", "Bo"]))


def test_rows_that_are_series_are_read_by_label():
    rows = {"Ana": FRAME.loc["Ana"], "Bo": FRAME.loc["Bo"].iloc[::-1]}
    assert Instance(rows).chores == ("Bins", "Lawn")
    assert Instance(rows).tolist() == Instance(list(rows.values())).tolist() == [[1, 3], [3, 1]]
    with pytest.raises(InputError, match='Two chores are named "Bins"'):
        Instance({"Ana": pd.Series([1, 2], index=["Bins", "Bins"])})


@pytest.mark.parametrize("kind", ["float32", "Float32", "Float64"])
def test_a_float_means_its_shortest_decimal_in_its_own_precision(kind):
    frame = pd.DataFrame([[0.1, 0.6, 0.7], [1, 1, 0.1]]).astype(kind)
    for costs in frame, {0: frame.iloc[0], 1: frame.iloc[1]}, [frame.iloc[0], frame.iloc[1]]:
        assert Instance(costs).tolist() == [[1, 6, 7], [10, 10, 1]]


def test_a_missing_nullable_cost_is_named():
    with pytest.raises(InputError, match="row 0, column 1: the number is missing"):
        Instance(pd.DataFrame([[1, None]], dtype="Int64"))


@pytest.mark.parametrize(
    "costs",
    [[[datetime.timedelta(hours=1)]], np.ones((1, 1), "m8[ns]"), pd.DataFrame([[pd.Timedelta("1h")]])],
)
def test_a_duration_is_refused_in_plain_words(costs):
    with pytest.raises(InputError, match="is a length of time"):
        Instance(costs)


def test_a_weight_that_is_left_out_is_one():
    assert read_weights(Instance([[1], [1]]), {0: 2}) == [Fraction(2), Fraction(1)]
    with pytest.raises(InputError, match="listed twice"):
        read_weights(Instance([[1], [1]]), {0: 2, "0": 3})
