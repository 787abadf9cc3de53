import json
import sys
from pathlib import PureWindowsPath

import pytest

from bichores import InputError, read_instance
from fuzz.campaign.examiner import crash
from fuzz.campaign.plan import Plan
from fuzz.campaign.saving import read_cases, replay_command, saved
from fuzz.harness.findings import Case
from tests.known import DATA

COSTS = [[1, 3, 3], [3, 1, 3]]
LIMITS = {
    "copies": [1, 2, 1],
    "min_load": [1, 0],
    "max_load": [2, 3],
    "pinned": [[0, 0]],
    "conflicts": [[0, 2], [1, 0]],
}
SAMPLES = {
    "failure-v1-check.json": Case(COSTS, [1, 2], {}, [[0, 1], [2]], "check", 7),
    "failure-v1-solve.json": Case(COSTS, [], {"conflicts": [[0, 2]]}, [], "solve", 1, "lwz"),
    "failure-v1-target.json": Case(COSTS, seed=3),
    "failure-v2-check.json": Case(COSTS, [1, 2], LIMITS, [[0, 1], [1, 2]], "check", 7),
    "failure-v2-solve.json": Case(COSTS, [], LIMITS, [], "solve", 1, "market"),
    "failure-v2-target.json": Case(COSTS, [1, 2], seed=3),
}


def plan_for(case):
    return Plan("mine:divide" if case.suite == "target" else None)


@pytest.mark.parametrize(("name", "case"), SAMPLES.items())
def test_stored_failures_open_whole(name, case):
    assert read_cases(DATA / "fuzz" / name, plan_for(case)) == [case]


@pytest.mark.parametrize(
    "case",
    [
        *SAMPLES.values(),
        Case([[1, 10**30], [10**30, 1]], suite="paper"),
        Case(COSTS, [], {"conflicts": [[1, 1]]}, [], "solve", 0, "auto"),
    ],
)
def test_a_saved_failure_is_read_back_and_is_an_ordinary_instance(case, tmp_path):
    path = saved(crash(case, "", ""), tmp_path / "new").file
    assert read_cases(path, plan_for(case)) == [case]
    assert read_instance(path).instance.tolist()[0] == case.costs[0]


def test_a_targets_plain_failure_is_still_written_as_version_1(tmp_path):
    path = saved(crash(Case(COSTS), "", ""), tmp_path).file
    assert json.loads(path.read_text())["fuzz"]["version"] == 1


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"version": 3}, "has version 3"),
        ({"suite": "os.system"}, '"suite" under "fuzz" is damaged'),
        ({"seed": -1}, '"seed" under "fuzz" is damaged'),
        ({"weights": [0, 1]}, '"weights" under "fuzz" is damaged'),
        ({"owners": [0, 0, 2]}, '"owners" under "fuzz" is damaged'),
        ({"version": 2, "owners": [], "bundles": [[0, 1], [3]]}, '"bundles" under "fuzz" is damaged'),
        ({"version": 2, "owners": [], "suite": "solve", "algorithm": "os:system"}, '"algorithm" under'),
        ({"suite": "target", "owners": []}, "Name it with --target"),
    ],
)
def test_a_damaged_failure_is_refused_with_the_cause(edit, message, tmp_path):
    document = json.loads((DATA / "fuzz" / "failure-v1-check.json").read_text())
    document["fuzz"] |= edit
    (tmp_path / "edited.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        read_cases(tmp_path / "edited.json", Plan())


def test_the_weights_of_a_failure_are_those_of_its_instance_file(tmp_path):
    path = saved(crash(Case(COSTS, [1, 2]), "", ""), tmp_path).file
    assert read_instance(path).weights == [1, 2]
    path.write_text(json.dumps({"version": 2, "costs": COSTS, "weights": [1, 3]}))
    assert read_cases(path, Plan("mine:divide")) == [Case(COSTS, [1, 3])]


def test_a_target_is_not_judged_on_an_instance_without_its_constraints():
    with pytest.raises(InputError, match="this instance has copies, min_load"):
        read_cases(DATA / "fuzz" / "failure-v2-solve.json", Plan("mine:divide"))


def test_on_windows_the_replay_command_has_double_quotes_only_where_a_shell_needs_them(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    command = replay_command(PureWindowsPath(r"findings\po.json"), Plan("mine:divide", "efx(<3/2),po"))
    assert command == r'bichores fuzz --replay findings\po.json --target mine:divide --claims "efx(<3/2),po"'
