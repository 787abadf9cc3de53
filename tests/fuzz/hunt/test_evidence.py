import pytest

from fuzz.hunt import evidence

SMALL = "mine:holds --agents 2 --chores 1..3 --k 7/2"


def test_a_conjecture_gets_lists_of_whole_numbers_and_may_print_and_change_them(hunt, conjecture):
    conjecture(
        "def holds(costs):\n"
        "    assert type(costs) is type(costs[0]) is list and type(costs[0][0]) is int\n"
        "    print('thinking')\n"
        "    return costs.pop() + costs.pop() != [7, 7, 7, 7]\n"
    )
    ending = hunt(f"{SMALL} --json")
    assert [found["costs"] for found in ending.json["counterexamples"]] == [[[7, 7], [7, 7]]]
    assert (ending.status, ending.json["classes"]) == (1, 3 + 7 + 13)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (
            "return 1 / 0",
            "raised ZeroDivisionError('division by zero') (mine.py, line 3).\nThe costs were [[",
        ),
        ("raise SystemExit(0)", "raised SystemExit(0)"),
        ("raise TimeoutError", "raised TimeoutError()"),
        ("import os; os._exit(0)", "mine:holds ended Python with exit status 0"),
        ("pass", "must return True or False, not None"),
        ("calls.append(costs); return calls.count(costs) > 1", "returned False and then True"),
    ],
)
def test_a_faulty_conjecture_is_bad_input(hunt, conjecture, body, message):
    conjecture(f"calls = []\ndef holds(costs):\n    {body}\n")
    ending = hunt(SMALL)
    assert (ending.status, ending.out) == (2, "")
    assert message in ending.err


def test_one_undecided_instance_leaves_the_range_undecided(hunt, conjecture):
    conjecture(
        "import oracle\n"
        "def holds(costs):\n"
        "    if costs == [[2], [2]]:\n"
        "        raise oracle.Undecided\n"
        "    return True\n"
    )
    ending = hunt(f"{SMALL} --json")
    assert (ending.status, ending.json["complete"], ending.json["holds"]) == (3, False, None)
    assert [case["costs"] for case in ending.json["undecided"]] == [[[2], [2]]]


def test_counterexamples_past_keep_are_counted(hunt, conjecture, tmp_path):
    conjecture("def holds(costs):\n    return False\n")
    out = hunt(f"{SMALL} --keep 5").out
    assert "23 counterexamples, of which 5 (see --keep) were kept" in out
    assert "2 more are saved in findings" in out
    assert len(list((tmp_path / "findings").iterdir())) == 5


def test_a_factor_over_the_bound_is_a_counterexample(hunt, monkeypatch):
    monkeypatch.setattr(evidence, "lwz_bundles", lambda costs: [[0, 1], []])
    found = hunt("tight --agents 2 --chores 2 --k 3 --json").json
    assert (found["holds"], found["counterexample_count"], found["worst"]["factor"]) == (False, 7, "inf")
    assert found["counterexamples"][0]["bundles"] == [[0, 1], []]


OWN_NOTION = """
from oracle.notions import All, Notion
few = Notion("few", "Nobody has two chores.", lambda p: All(p.size(i) <= 1 for i in p.agents){options})
"""


@pytest.mark.parametrize(("options", "status"), [("", 3), (", breakpoints=lambda *_: ()", 0)])
def test_a_users_notion_settles_every_k_only_if_it_declares_its_breakpoints(
    hunt, conjecture, options, status
):
    conjecture(OWN_NOTION.format(options=options))
    ending = hunt("'mine:few & ef1' --agents 2 --chores 2 --k all")
    assert (ending.status, "k was sampled" in ending.out) == (status, status == 3)


@pytest.mark.parametrize(
    ("returned", "message"), [("[4 / 3]", "integers or Fractions"), ("1 / 0", "raised Zero")]
)
def test_faulty_breakpoints_are_bad_input(hunt, conjecture, returned, message):
    conjecture(OWN_NOTION.format(options=f", breakpoints=lambda *_: {returned}"))
    ending = hunt("mine:few --agents 2 --chores 2 --k all")
    assert (ending.status, message in ending.err) == (2, True)


def test_a_users_notion_may_stand_alone(hunt, conjecture):
    conjecture(OWN_NOTION.format(options=", symmetric=True"))
    found = hunt("mine:few --agents 2 --chores 2..3 --k 2 --keep 1 --json").json
    assert (found["counterexample_count"], found["basis"]) == (13, "proof")


@pytest.mark.parametrize(
    ("order", "sizes", "matrices"),
    [
        ("p.cost(0, 0) <= p.cost(0, 1)", "--agents 1 --chores 2", 4),
        ("p.cost(0, 0) <= p.cost(1, 0)", "--agents 2 --chores 1", 4),
        ("p.cost(1, 2) <= p.cost(1, 3)", "--agents 2 --chores 4 --weights 2,1", 256),
    ],
)
def test_a_notion_that_is_not_declared_symmetric_is_tried_in_every_order(
    hunt, conjecture, order, sizes, matrices
):
    conjecture(
        f"from oracle.notions import Notion\nrising = Notion('rising', 'It rises.', lambda p: {order})"
    )
    found = hunt(f"mine:rising {sizes} --k 2 --keep 1 --json").json
    assert (found["holds"], found["classes"], found["counterexample_count"]) == (
        False,
        matrices,
        matrices / 4,
    )
    assert "symmetric=True" in hunt("mine:rising --agents 2 --chores 4 --k 2 --chore-types 2").err


def test_a_function_is_judged_on_the_costs_that_were_asked_for(hunt, conjecture):
    conjecture("def cap(costs):\n    return sum(costs[0]) <= 1\n")
    assert hunt("mine:cap --agents 1 --chores 2 --values 0.1,0.4").status == 0
    (found,) = hunt("mine:cap --agents 1 --chores 3 --values 0.1,0.4 --json").json["counterexamples"]
    assert found["costs"] == [["2/5"] * 3]


CAP = """
from oracle.notions import All, Notion
cap = Notion("cap", "Nobody has over 3.", lambda p: All(p.own_cost(i) <= 3 for i in p.agents))
"""


@pytest.mark.parametrize(("costs", "status"), [("--values 0.1,0.4", 0), ("--k 3/2", 0), ("--values 1,4", 1)])
def test_a_notion_is_judged_on_the_costs_that_were_asked_for(hunt, conjecture, costs, status):
    conjecture(CAP)
    assert hunt(f"mine:cap --agents 1 --chores 2 {costs}").status == status


@pytest.mark.parametrize(("costs", "shown"), [("--values 0.5,3.5", "7/2"), ("--k 7/2", 7)])
def test_a_counterexample_with_fractions_is_saved_with_its_proof(hunt, program, conjecture, costs, shown):
    conjecture(CAP)
    (found,) = hunt(f"mine:cap --agents 1 --chores 1 {costs} --json").json["counterexamples"]
    assert found["costs"] == [[shown]]
    assert program(f"verify {found['file']} --allow mine").status == 0
    assert program(f"oracle find mine:cap {found['file']}").status == 1
