"""Small invented files in the layouts of real systems. `expected.json` gives the right reading of each."""

import json
import shlex

import pytest

from bichores import read_instance
from tests.known import DATA

FOLDER = DATA / "exports"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
REFUSED = {
    "checkbox_list.csv": '--answer-column "Which jobs suit you?"',
    "checkbox_grid.csv": 'The cells hold lists, such as "Mon;Tue"',
    "graph.wmd": 'the type "wmd"',
}


def assert_as_expected(expected, agents, chores, costs, conflicts):
    assert agents == expected["agents"]
    assert chores == expected["chores"] or (
        "names" in expected and len(set(chores)) == len(expected["chores"])
    )
    chores, least = expected["chores"], min(map(min, costs))
    assert len({cost for row in costs for cost in row}) == 2
    for agent, row in zip(agents, costs, strict=True):
        assert {chore for chore, cost in zip(chores, row, strict=True) if cost == least} == {
            *expected["easy"][agent]
        }
    assert [[agents[agent], chores[chore]] for agent, chore in conflicts] == expected["conflict"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_command_reads_an_export_rightly_or_names_the_cause(program, case):
    arguments = shlex.join([str(FOLDER / case["file"]), *case["args"]])
    if words := REFUSED.get(case["file"]):
        refused = program(f"solve {arguments}")
        assert (refused.status, refused.out) == (2, "")
        assert words in " ".join(refused.err.split())
        return
    found = program(f"inspect {arguments} --json").json
    costs = [[int(cell.split()[-1]) for cell in row] for row in found["corner"]]
    conflicts = found["constraints"].get("conflicts", [])
    assert_as_expected(case["expect"], found["agents"], found["chores"], costs, conflicts)
    solved = program(f"solve {arguments} --json").json
    assert (list(solved["bundles"]), solved["conflicts"]) == (case["expect"]["agents"], [])


@pytest.mark.parametrize(
    "case", [case for case in CASES if "easy" in case["expect"]], ids=lambda case: case["file"]
)
def test_python_reads_an_export_rightly(case):
    options = {"low": case["args"][1]} if case["args"] else {}
    if case["file"] in REFUSED:
        options = {"answer_column": "Which jobs suit you?"}
    instance = read_instance(FOLDER / case["file"], **options).instance
    conflicts = instance.constraints().get("conflicts", [])
    assert_as_expected(case["expect"], [*instance.agents], [*instance.chores], instance.tolist(), conflicts)
