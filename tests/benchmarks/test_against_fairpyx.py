import sys

from benchmarks import against_fairpyx


def test_without_an_interpreter_one_row_says_how_to_name_one(monkeypatch):
    monkeypatch.delenv("FAIRPYX_PYTHON", raising=False)
    [row] = against_fairpyx.rows()
    assert "set FAIRPYX_PYTHON" in row.result
    assert row.met is None


def test_an_interpreter_that_fails_misses_the_target(monkeypatch):
    monkeypatch.setenv("FAIRPYX_PYTHON", sys.executable)
    monkeypatch.setattr(against_fairpyx, "_ROUND_ROBIN", "import no_such_module")
    [row] = against_fairpyx.rows()
    assert "No module named" in row.result
    assert row.met is False
