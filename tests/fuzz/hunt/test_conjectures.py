import pytest

from fuzz.hunt import conjectures
from fuzz.hunt.conjectures import Bound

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
    assert "23 counterexamples, of which 5 (see --keep) were confirmed" in out
    assert "2 more are saved in findings" in out
    assert len(list((tmp_path / "findings").iterdir())) == 5


def test_a_factor_over_the_bound_is_a_counterexample(hunt, monkeypatch):
    monkeypatch.setitem(conjectures.CONJECTURES, "tight", Bound("", lambda costs, _: len(costs[0])))
    ending = hunt("tight --agents 1 --chores 1..2 --k 3 --json")
    assert (ending.status, ending.json["counterexample_count"], ending.json["worst"]["factor"]) == (1, 3, "2")
