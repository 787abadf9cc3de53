import sys

import pytest


@pytest.fixture
def hunt(program, monkeypatch):
    """Runs `bichores hunt` in a scratch folder. With one job, only --time or own code starts a process."""
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def run(arguments):
        jobs = "" if "--jobs" in arguments or "--scheduler" in arguments else "--jobs 1"
        return program(f"hunt {arguments} {jobs}")

    return run


@pytest.fixture
def conjecture(tmp_path):
    """Writes the source as mine.py in the scratch folder."""
    yield (tmp_path / "mine.py").write_text
    sys.modules.pop("mine", None)
