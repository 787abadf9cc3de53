import gc
import io
import json
import shlex
import shutil
import sys
from typing import NamedTuple

import pytest

from bichores.cli import main
from tests.known import DATA


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def words(self):
        """The output without the line breaks that tables add."""
        return " ".join(self.out.split())


@pytest.fixture
def program(tmp_path, monkeypatch, capsys):
    """Run the program in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(command, stdin=""):
        monkeypatch.setattr(sys, "argv", ["bichores", *shlex.split(command)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as ending:
            main()
        gc.unfreeze()  # The program freezes what it has imported, which hides it from Hypothesis.
        return Outcome(ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def run(program, tmp_path):
    """Run the program in a folder that holds the examples."""
    shutil.copytree(DATA.parents[1] / "examples", tmp_path, dirs_exist_ok=True)
    return program
