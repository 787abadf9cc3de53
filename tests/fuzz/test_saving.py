import json

import pytest

from bichores import InputError, read_instance
from fuzz.case import Case
from fuzz.findings import Finding
from fuzz.plan import Plan
from fuzz.saving import read_cases, save
from tests.known import DATA

COSTS = [[1, 3, 3], [3, 1, 3]]
SAMPLES = {
    "failure-v1-check.json": Case("check", COSTS, weights=[1, 2], owners=[0, 0, 1], seed=7),
    "failure-v1-solve.json": Case("solve", COSTS, conflicts=[(0, 2)], seed=1),
    "failure-v1-target.json": Case("target", COSTS, seed=3),
}


def plan_for(case):
    return Plan("mine:divide" if case.suite == "target" else None)


@pytest.mark.parametrize(("name", "case"), SAMPLES.items())
def test_failures_of_version_1_open_whole(name, case):
    assert read_cases(DATA / "fuzz" / name, plan_for(case)) == [case]


@pytest.mark.parametrize("case", [*SAMPLES.values(), Case("paper", [[1, 10**30], [10**30, 1]])])
def test_a_saved_failure_is_read_back_and_is_an_ordinary_instance(case, tmp_path):
    path = save(Finding.crash(case, "", ""), tmp_path / "new")
    assert read_cases(path, plan_for(case)) == [case]
    assert read_instance(path).instance.tolist() == case.costs


def test_different_failures_do_not_overwrite_each_other(tmp_path):
    paths = {save(Finding.crash(case, "", ""), tmp_path) for case in SAMPLES.values()}
    assert len(paths) == len(SAMPLES)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"version": 2}, "has version 2"),
        ({"suite": "os.system"}, '"suite" under "fuzz" is damaged'),
        ({"seed": -1}, '"seed" under "fuzz" is damaged'),
        ({"weights": [0, 1]}, '"weights" under "fuzz" is damaged'),
        ({"owners": [0, 0, 2]}, '"owners" under "fuzz" is damaged'),
        ({"suite": "target", "owners": []}, "Name it with --target"),
    ],
)
def test_a_damaged_failure_is_refused_with_the_cause(edit, message, tmp_path):
    document = json.loads((DATA / "fuzz" / "failure-v1-check.json").read_text())
    document["fuzz"] |= edit
    (tmp_path / "edited.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        read_cases(tmp_path / "edited.json", Plan())
