import json

import pytest

from bichores import InputError, Instance, check, read_instance, solve
from bichores.api.result import ef1_but_for_limits

COSTS = [[1 + (i * e) % 3 for e in range(10)] for i in range(4)]


@pytest.mark.parametrize(
    ("rules", "weights", "least", "most"),
    [
        ({}, None, [2, 2, 2, 2], [3, 3, 3, 3]),
        ({"copies": 2}, [1, 1, 1, 2], [4, 4, 4, 8], [4, 4, 4, 8]),
        ({"max_load": {0: 1}}, None, [1, 3, 3, 3], [1, 3, 3, 3]),
        ({"min_load": {0: 6}, "max_load": 9}, None, [6, 1, 1, 1], [6, 2, 2, 2]),
        ({"pinned": [(1, e) for e in range(4)]}, None, [2, 4, 2, 2], [2, 4, 2, 2]),
        ({"copies": 3}, [1, 1, 1, 9], [6, 6, 6, 10], [7, 7, 7, 10]),
    ],
)
def test_even_loads_share_what_the_given_limits_leave(rules, weights, least, most):
    instance = solve(Instance(COSTS, **rules), "market", weights, even_loads=True).report.instance
    assert (instance.min_load, instance.max_load) == (least, most)


def test_even_loads_are_checked_and_impossible_limits_keep_their_reason():
    assert check([[1, 2], [1, 2]], [[0, 1], []], even_loads=True).holds("constraints") is False
    with pytest.raises(InputError, match="maximum loads add up to only 8"):
        solve(Instance(COSTS, max_load=2), even_loads=True)


def test_costs_per_hour_are_multiplied_by_the_hours():
    instance = Instance([[1, 2], [3, 0.5]], hours=[1.5, 4], per_hour=True)
    assert [[instance.cost(i, e) for e in (0, 1)] for i in (0, 1)] == [[1.5, 8], [4.5, 2]]
    with pytest.raises(InputError, match="`per_hour` needs `hours`"):
        Instance([[1]], per_hour=True)


@pytest.mark.parametrize("limit", [{"max_load": {"Cy": 0}}, {"hours": 2, "max_hours": {"Cy": 1}}])
def test_envy_towards_somebody_with_a_low_limit_is_reported_apart(limit):
    costs = {name: dict(zip("abcd", [1, 2, 3, 4], strict=True)) for name in ("Ana", "Bo", "Cy")}
    result = solve(Instance(costs, **limit))
    verdicts = {verdict.id: verdict for verdict in result.verdicts()}
    assert (verdicts["ef1"].holds, verdicts["ef1_but_for_limits"].holds) == (False, True)
    assert "keeps Cy below" in verdicts["ef1_but_for_limits"].reason
    lopsided = ef1_but_for_limits(check(result.report.instance, {"Ana": list("bcd"), "Bo": ["a"]}))
    assert lopsided.holds is False
    assert "Ana would still rather have Bo's" in lopsided.reason


def test_the_weights_of_a_file_are_not_lost_in_silence(tmp_path):
    (file := tmp_path / "i.json").write_text(
        json.dumps({"version": 2, "costs": COSTS, "weights": [1, 2, 3, 4]})
    )
    with pytest.warns(UserWarning, match="holds weights"):
        solve(read_instance(file).instance, "market")
