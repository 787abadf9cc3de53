import sys

import pytest

from bichores.errors import InputError
from fuzz.loading import load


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
        ("raise SystemExit(0)", "mine:test", "Importing mine failed with SystemExit"),
    ],
)
def test_a_bad_reference_is_explained(tmp_path, source, reference, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        load(reference)
