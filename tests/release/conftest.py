"""What the releases 9649417 and 1dd3fff documented must keep working.

These tests pass on 1dd3fff, and those outside second/ on 9649417 too. So they use only the public surface
and nothing else in tests/. They allow additions and new wording. Never edit a file in a folder stored/: the
release read or wrote each one.
"""

import io
import json
import runpy
import shlex
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest


class Ending(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work in a scratch folder that holds the stored files."""
    shutil.copytree(Path(__file__).with_name("stored"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield tmp_path
    sys.modules.pop("mine", None)


@pytest.fixture
def command(monkeypatch, capsys):
    """Run `python -m bichores`, and require an exit status, or one of several."""

    def run(line, status=0, stdin=""):
        monkeypatch.setattr(sys, "argv", ["bichores", *shlex.split(line)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as stop:
            runpy.run_module("bichores", run_name="__main__")
        ending = Ending(stop.value.code, *capsys.readouterr())
        assert ending.status in (status if isinstance(status, tuple) else [status]), ending
        return ending

    return run


@pytest.fixture
def answer(command):
    """Run a command with --json, require an exit status, and return the document."""
    return lambda line, status=0, stdin="": json.loads(command(f"{line} --json", status, stdin).out)
