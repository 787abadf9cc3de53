import shlex
import sys

import pytest

from bichores.cli import main
from tests.conftest import Outcome


@pytest.fixture
def hunt(tmp_path, monkeypatch, capsys):
    """Runs `bichores hunt` in a scratch folder. With one job and no --time, it starts no process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def run(arguments):
        jobs = [] if "--jobs" in arguments or "--scheduler" in arguments else ["--jobs", "1"]
        monkeypatch.setattr(sys, "argv", ["bichores", "hunt", *shlex.split(arguments), *jobs])
        with pytest.raises(SystemExit) as ending:
            main()
        return Outcome(ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def conjecture(tmp_path):
    """Writes the source as mine.py in the scratch folder."""
    yield (tmp_path / "mine.py").write_text
    sys.modules.pop("mine", None)
