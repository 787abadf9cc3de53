import json
from pathlib import Path

import pytest

from bichores import solve
from bichores.files.reading import read_instance

ROTA = (["Ana", "Bo"], ["a", "b"], [[1, 2.5], [2.5, 1]])


def test_version_1_is_read():
    instance = read_instance(Path(__file__).parents[3] / "data/files/instance-v1.json").instance
    assert (instance.agents, instance.tolist(), instance.cost(0, 1)) == (("Ana", "Bo"), [[2, 3], [3, 2]], 1.5)
    assert instance.conflicts.nonzero() == ([0], [1])


@pytest.mark.parametrize(
    "text",
    [
        '{"agents": ["Ana", "Bo"], "chores": ["a", "b"], "costs": [[1, 2.5], ["5/2", 1.0]], "seed": 1e9999}',
        '{"Ana": {"a": 1, "b": 2.5}, "Bo": {"b": 1, "a": 2.5}}',
        '{"chores": ["a", "b"], "costs": {"Ana": [1, 2.5], "Bo": [2.5, 1]}}',
        '{"agents": ["Ana", "Bo"], "costs": {"Bo": {"a": 2.5, "b": 1}, "Ana": {"a": 1, "b": 2.5}}}',
        '[{"name": "Ana", "a": 1, "b": 2.5}, {"name": "Bo", "a": 2.5, "b": 1}]',
    ],
)
def test_every_shape_gives_the_same_table_whatever_the_file_is_called(table, text):
    assert table(text, "t.txt") == ROTA


@pytest.mark.parametrize("keys", ['"comment": "Week 3"', '"version": 1, "max_minutes": 5'])
def test_a_key_that_an_older_version_allows_is_skipped_with_a_warning(saved, keys):
    notes = read_instance(saved(f'{{{keys}, "costs": [[1]]}}')).notes
    assert any(note.startswith("Warning: the key") for note in notes)


def test_an_unknown_key_in_the_instance_of_a_certificate_is_refused(refusal):
    certificate = solve([[1, 2], [2, 1]]).certificate
    certificate["instance"]["max_minutes"] = 5
    assert "no key 'max_minutes'" in refusal(json.dumps(certificate))


def test_no_digit_is_lost_to_a_float(table):
    (first, second), *_ = table("[[1.00000000000000000001, 1]]")[2]
    assert (first - second) * 10**20 == 1


def test_an_agent_may_be_called_costs(table):
    assert table('{"costs": {"a": 1}, "Bo": {"a": 2}}')[0] == ["costs", "Bo"]


def test_a_listed_conflict_costs_as_hard(table):
    assert table('{"costs": [[1, 1], [1, 3]], "conflicts": [[0, 0]]}')[2] == [[3, 1], [1, 3]]


def test_transpose_turns_the_costs_and_keeps_the_names(table):
    text = '{"agents": ["Ana"], "chores": ["a", "b"], "costs": [[true], [false]]}'
    assert table(text, transpose=True, k=3) == (["Ana"], ["a", "b"], [[1, 3]])


def test_agents_need_no_chores(table):
    assert table("[[], []]") == ([0, 1], [], [[], []])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"version": 4, "costs": [[1]]}', "version 4"),
        ('{"version": 3, "costs": [[1]], "seed": 7}', 'key "seed" is unknown'),
        ('{"costs": [[1]], "max_minutes": 5}', 'key "max_minutes" is unknown'),
        ('{"costs": [[1]], "Max load": 5}', 'key "max load" is unknown'),
        ('{"version": 2, "costs": [[1]], "conflict": [[0, 0]]}', 'key "conflict" is unknown'),
        ('{"costs": [[1]], "pins": [[0, 0]]}', 'key "pins" is unknown'),
        ('{"Ana": {"a": 1}, "Ana": {"a": 2}}', '"Ana" stands twice'),
        ('{"Ana": {"a": 1}, "Bo": {"b": 2}}', 'row "Ana", column "b": the cost is missing'),
        ("[[1, 2], [1]]", "row 1 has 1 costs"),
        ("[[1, true]]", 'row 0, column 1: "true" is not a number'),
        ("[[1, NaN]]", 'row 0, column 1: "NaN" is not a number'),
        ("[[1, [2]]]", "row 0, column 1"),
        ("[1, 2]", "not a list of costs"),
        ("[]", "no agents"),
        ('{"agents": ["Ana"], "costs": [[1], [2]]}', "1 agent names were given for 2"),
        ('{"agents": [null], "costs": [[1]]}', "list of names"),
        ('{"costs": [[1]], "conflicts": [[0, 7]]}', "no chore named 7"),
        ('{"costs": [[1]], "conflicts": [0]}', "pairs"),
        ('{"bundles": {"Ana": []}}', 'no "costs"'),
        ("[[1, 2],]", "no comma before"),
        ('{"costs": [[1,\n', "line 2, column 1: The JSON ends too soon"),
    ],
)
def test_a_faulty_document_is_refused_with_the_cause(refusal, text, words):
    assert words in refusal(text, "t.json")
