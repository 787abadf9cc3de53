import sys

import pytest

from bichores.errors import InputError
from bichores.user_code import load, load_function, source_files


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for file in tmp_path.glob("*.py"):
        sys.modules.pop(file.stem, None)


def test_an_installed_function_is_found():
    assert load("os.path:basename")("a/b") == "b"


def test_a_function_in_the_current_folder_can_import_its_neighbours_late(tmp_path):
    (tmp_path / "neighbour.py").write_text("ANSWER = 7")
    (tmp_path / "mine.py").write_text("def test():\n    import neighbour\n    return neighbour.ANSWER")
    assert load("mine:test")() == 7


def test_the_current_folder_comes_before_installed_modules(tmp_path):
    (tmp_path / "tabnanny.py").write_text("def check(): return 'mine'")
    assert load("tabnanny:check")() == "mine"


@pytest.mark.parametrize(
    ("source", "reference", "message"),
    [
        ("", "mine", "Write MODULE:FUNCTION"),
        ("", "mine:", "Write MODULE:FUNCTION"),
        ("", "./mine.py:test", "Write MODULE:FUNCTION"),
        ("", "mine.py:test", "Leave out the .py"),
        ("", "absent.inner:test", "No module absent.inner"),
        ("", "mine:test", "mine.py has no function named test"),
        ("test = 3", "mine:test", "not a function: its type is int"),
        ("def test(:", "mine:test", "Importing mine failed with SyntaxError"),
        ("import absent", "mine:test", "Importing mine failed with ModuleNotFoundError"),
        ("import os; os._exit(0)", "mine:test", r"it called os._exit\(0\)"),
        ("raise SystemExit(0)", "mine:test", "Importing mine failed with SystemExit"),
    ],
)
def test_a_bad_reference_is_explained(tmp_path, source, reference, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        load_function(reference)


@pytest.mark.parametrize("name", ["oracle", "fuzz", "bichores", "fractions"])
@pytest.mark.parametrize(
    ("source", "reference"),
    [("", "{}:test"), ("import {}", "mine:test"), ("def test():\n    from {} import test", "mine:test")],
)
def test_a_file_that_a_loaded_module_would_replace_is_named(tmp_path, name, source, reference):
    (tmp_path / f"{name}.py").write_text("def test(): return 'mine'")
    (tmp_path / "mine.py").write_text(source.format(name))
    with pytest.raises(InputError, match=rf"{name}\.py cannot be imported.* Rename yours"):
        load(reference.format(name))
    (tmp_path / f"{name}.py").unlink()


def test_a_file_in_a_plain_folder_called_fuzz_is_named(tmp_path):
    (tmp_path / "fuzz").mkdir()
    (tmp_path / "fuzz" / "target.py").write_text("def test(): pass")
    with pytest.raises(InputError, match=r"target\.py cannot be imported"):
        load("fuzz.target:test")


def test_a_clashing_file_that_nothing_imports_does_no_harm(tmp_path):
    (tmp_path / "fuzz.py").write_text("raise SystemExit")
    (tmp_path / "mine.py").write_text("NOTION = 3")
    assert load("mine:NOTION") == 3
    (tmp_path / "fuzz.py").unlink()


def test_an_edit_to_an_imported_file_takes_effect(tmp_path):
    (tmp_path / "mine.py").write_text("from neighbour import ANSWER")
    for answer in 1, 2:
        (tmp_path / "neighbour.py").write_text(f"ANSWER = {answer}")
        assert load("mine:ANSWER") == answer


def test_an_unchanged_file_runs_once(tmp_path):
    (tmp_path / "mine.py").write_text("THING = object()")
    assert load("mine:THING") is load("mine:THING")


def test_source_files_follow_relative_and_late_imports(tmp_path):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack" / "one.py").write_text("import os\nfrom . import two")
    (tmp_path / "pack" / "two.py").write_text("def late():\n    import far")
    (tmp_path / "far.py").write_text("")
    (tmp_path / "unused.py").write_text("")
    assert set(source_files("pack.one:test")) == {"pack.one", "pack.two", "far"}


def test_source_files_reach_helpers_elsewhere_on_the_path(tmp_path):
    (tmp_path / "library").mkdir()
    sys.path.append(str(tmp_path / "library"))
    (tmp_path / "library" / "helper.py").write_text("import importlib\nimportlib.import_module('deeper')")
    (tmp_path / "library" / "deeper.py").write_text("import numpy, bichores")
    (tmp_path / "mine.py").write_text("import helper")
    (tmp_path / "library" / "unused.py").write_text("")
    assert set(source_files("mine:test")) == {"mine", "helper", "deeper"}


def test_an_edit_to_a_file_that_is_imported_late_takes_effect(tmp_path):
    (tmp_path / "mine.py").write_text("def test():\n    import neighbour\n    return neighbour.ANSWER")
    for answer in 1, 2:
        (tmp_path / "neighbour.py").write_text(f"ANSWER = {answer}")
        assert load("mine:test")() == answer


NOTIONS = """
from oracle.notions import All, Notion
cap = Notion("cap", "At most 3.", lambda p: All(All(p.own_cost(i) <= 3, agent=i) for i in p.agents))
last = Notion("last", "", lambda p: p.own_cost(0) <= p.cost(0, p.chores[-1]), symmetric=True)
"""


@pytest.mark.parametrize(("cost", "status", "factor"), [("2.5", 0, "1"), ("3.5", 1, "7/6")])
def test_a_notion_with_a_fixed_amount_sees_the_true_costs(program, tmp_path, cost, status, factor):
    (tmp_path / "mine.py").write_text(NOTIONS)
    (tmp_path / "costs.csv").write_text(f"agent,a\nA,{cost}\nB,{cost}\n")
    (tmp_path / "plan.json").write_text('{"A": ["a"], "B": []}')
    for engine in "auto", "highs":
        assert (
            program(f"oracle find mine:cap costs.csv --engine {engine} --certificate c.json").status == status
        )
        assert program("verify c.json --allow mine").status == 0
    assert program("oracle find po costs.csv --least mine:cap --json").json["factor"] == factor
    checked = program("check costs.csv plan.json --claims mine:cap")
    assert (checked.status, "3.5 against 3" in checked.words) == (status, bool(status))


QUITTERS = """
import sys
from oracle.notions import All, Notion
def stop(*_):
    sys.exit()
notion = Notion("notion", "", stop)
promised = Notion("promised", "", lambda p: All(), symmetric=True, breakpoints=stop)
"""


@pytest.mark.parametrize(
    "line",
    [
        "check costs.json plan.json --claims mine:notion",
        "oracle find mine:notion costs.json",
        "hunt mine:notion --agents 2 --chores 2 --k 2 --jobs 1",
        "hunt mine:promised --agents 2 --chores 2 --k all --jobs 1",
        "hunt ef1 --agents 2 --chores 2 --costs mine:stop --jobs 1",
        "fuzz --target lwz --claims mine:notion --time 5 --jobs 1",
        "fuzz --target lwz --costs mine:stop --time 5 --jobs 1",
    ],
)
def test_a_definition_that_exits_does_not_pass_for_success(program, tmp_path, line):
    (tmp_path / "mine.py").write_text(QUITTERS)
    (tmp_path / "costs.json").write_text("[[1, 2], [2, 1]]")
    (tmp_path / "plan.json").write_text("[[0], [1]]")
    outcome = program(line)
    assert (outcome.status, "raised SystemExit" in outcome.err) == (2, True)


def test_a_formula_that_is_nested_too_deeply_is_a_limit_and_no_bug(program, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from functools import reduce\n"
        "from oracle.notions import All, Notion\n"
        "deep = Notion('deep', '', lambda p: reduce(All, (p.own_cost(0) <= cap for cap in range(700))))"
    )
    (tmp_path / "costs.json").write_text("[[1, 2], [2, 1]]")
    outcome = program("oracle find mine:deep costs.json")
    assert (outcome.status, "nested too deeply" in outcome.err) == (3, True)


def test_a_hunt_refuses_a_false_promise_of_symmetry(program, tmp_path):
    (tmp_path / "mine.py").write_text(NOTIONS)
    refused = program("hunt mine:last --agents 2 --chores 2 --k 2")
    assert (refused.status, "symmetric=True" in refused.err) == (2, True)
