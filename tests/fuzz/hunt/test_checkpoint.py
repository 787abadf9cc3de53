import json
import shutil

import pytest

from fuzz.hunt import exhaustive
from tests.known import DATA

# The stored sample was interrupted part way through 4 x 10, with one counterexample found.
SAMPLE = DATA / "hunt-checkpoint-v1.json"
SEARCH = "efx-po --agents 4 --chores 9..10 --k all --json"


def forbidden(*_):
    pytest.fail("no shard should be examined")


@pytest.fixture
def stored(tmp_path):
    return shutil.copyfile(SAMPLE, tmp_path / "c.json")


def test_the_stored_sample_resumes_to_the_same_result_and_repeats_no_work(hunt, stored, monkeypatch):
    whole = hunt(SEARCH)
    examined, examine = [], exhaustive.examine
    monkeypatch.setattr(exhaustive, "examine", lambda *task: examined.append(examine(*task)) or examined[-1])
    before = sum(json.loads(stored.read_text())["tally"]["examined"].values())
    assert hunt(f"{SEARCH} --checkpoint c.json") == whole
    assert 0 < before == whole.json["classes"] - sum(tally.examined.total() for tally in examined)


def test_a_finished_checkpoint_gives_its_factors_again(hunt, monkeypatch):
    arguments = "factor --agents 2 --chores 1..3 --values 0,1,2 --checkpoint c.json --json"
    first = hunt(arguments)
    monkeypatch.setattr(exhaustive, "examine", forbidden)
    assert hunt(arguments) == first
    assert first.json["worst"]["factor"] != "1"


@pytest.mark.parametrize(
    "change", [("efx-po", "efx"), ("9..10", "9..11"), ("all", "4"), ("--json", "--agent-types 3")]
)
def test_a_checkpoint_of_another_search_is_refused_and_kept(hunt, stored, change):
    ending = hunt(f"{SEARCH.replace(*change)} --checkpoint c.json")
    assert ending.status == 2
    assert "belongs to another search" in ending.err
    assert stored.read_bytes() == SAMPLE.read_bytes()


def test_an_edited_conjecture_is_another_search(hunt, conjecture):
    arguments = "mine:holds --agents 2 --chores 2 --k 2 --checkpoint c.json"
    conjecture("def holds(costs):\n    return True\n")
    assert hunt(arguments).status == 0
    conjecture("def holds(costs):\n    return False\n")
    assert "another search" in hunt(arguments).err


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-30], "damaged"),
        (lambda data: data.replace(b"64167", b"64168"), "checksum is wrong"),
        (lambda data: data.replace(b'"version": 1', b'"version": 2'), "has version 2"),
        (lambda _: b"[[1, 2], [2, 1]]", "not a checkpoint"),
        (lambda _: b"\xff\xfe\x00", "not a checkpoint"),
    ],
)
def test_a_damaged_file_is_refused_and_kept(hunt, stored, damage, message):
    data = damage(SAMPLE.read_bytes())
    stored.write_bytes(data)
    ending = hunt(f"{SEARCH} --checkpoint c.json")
    assert (ending.status, stored.read_bytes()) == (2, data)
    assert message in ending.err


@pytest.mark.parametrize(("path", "message"), [(".", "not a checkpoint"), ("absent/c.json", "Cannot write")])
def test_a_path_that_cannot_be_used_fails_before_any_work(hunt, monkeypatch, path, message):
    monkeypatch.setattr(exhaustive, "examine", forbidden)
    assert message in hunt(f"{SEARCH} --checkpoint {path}").err
