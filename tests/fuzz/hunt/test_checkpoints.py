import json
import shutil

import pytest

from fuzz.hunt.census.exhaustive import Census
from fuzz.hunt.census.tallies import Tally
from fuzz.hunt.question import checksum
from tests.known import DATA

# The stored samples were interrupted part way through 4 x 10, with one counterexample found.
SAMPLE = DATA / "hunt-checkpoint-v1.json"
SEARCH = "efx-po --agents 4 --chores 9..10 --k all --json"


def forbidden(*_):
    pytest.fail("no shard should be examined")


@pytest.fixture
def stored(tmp_path):
    return shutil.copyfile(SAMPLE, tmp_path / "c.json")


def test_the_stored_samples_resume_to_the_same_result_and_repeat_no_work(hunt, stored, monkeypatch):
    whole = hunt(SEARCH)
    examined, examine = [], Census.run
    monkeypatch.setattr(Census, "run", lambda *task: examined.append(examine(*task)) or examined[-1])
    for version in 1, 2:
        shutil.copyfile(DATA / f"hunt-checkpoint-v{version}.json", stored)
        before = sum(json.loads(stored.read_text())["tally"]["examined"].values())
        examined.clear()
        assert hunt(f"{SEARCH} --checkpoint c.json") == whole
        assert 0 < before == whole.json["classes"] - sum(tally.examined.total() for tally in examined)


def test_a_finished_checkpoint_gives_its_factors_again(hunt, monkeypatch):
    arguments = "factor --agents 2 --chores 1..3 --values 0,1,2 --checkpoint c.json --json"
    first = hunt(arguments)
    monkeypatch.setattr(Census, "run", forbidden)
    assert hunt(arguments) == first
    assert first.json["worst"]["factor"] != "1"


@pytest.mark.parametrize(
    "change",
    [
        ("efx-po", "efx"),
        ("9..10", "9..11"),
        ("all", "4"),
        ("--json", "--agent-types 3"),
        ("--json", "--worst efx"),
    ],
)
def test_a_checkpoint_of_another_search_is_refused_and_kept(hunt, stored, change):
    ending = hunt(f"{SEARCH.replace(*change)} --checkpoint c.json")
    assert ending.status == 2
    assert "belongs to another search" in ending.err
    assert stored.read_bytes() == SAMPLE.read_bytes()


@pytest.mark.parametrize("edited", ["mine", "helper"])
def test_editing_the_conjecture_or_a_module_that_it_imports_makes_another_search(
    hunt, conjecture, tmp_path, edited
):
    arguments = "mine:holds --agents 2 --chores 2 --k 2 --checkpoint c.json"
    conjecture("def holds(costs):\n    import helper\n    return helper.ANSWER is True\n")
    (tmp_path / "helper.py").write_text("ANSWER = True\n")
    assert hunt(arguments).status == 0
    path = tmp_path / f"{edited}.py"
    path.write_text(path.read_text().replace("True", "False"))
    ending = hunt(arguments)
    assert ending.status == 2
    assert f"the module {edited} has changed" in ending.err


def test_version_1_resumes_a_users_function_only_while_its_file_is_unchanged(hunt, conjecture, stored):
    source = "def holds(costs):\n    return True\n"
    search = {"conjecture": "mine:holds", "range": "1 agent, 1 chore, k = 2", "--keep": 100}
    content = json.loads(SAMPLE.read_text()) | {
        "search": search | {"module's checksum": checksum(source.encode().hex())[:16]},
        "shards": 0,
        "tally": Tally().to_json(),
    }
    del content["sha256"]
    for edit, status in ("", 0), ("# edited\n", 2):
        conjecture(source + edit, newline="")
        stored.write_text(json.dumps(content | {"sha256": checksum(content)}))
        assert hunt("mine:holds --agents 1 --chores 1 --k 2 --checkpoint c.json").status == status


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-30], "damaged"),
        (lambda data: data.replace(b"64167", b"64168"), "checksum is wrong"),
        (lambda data: data.replace(b'"version": 1', b'"version": 3'), "has version 3"),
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
    monkeypatch.setattr(Census, "run", forbidden)
    assert message in hunt(f"{SEARCH} --checkpoint {path}").err
