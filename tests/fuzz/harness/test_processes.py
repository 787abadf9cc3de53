import os
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from fuzz.harness.processes import ProcessPool, WorkerDied, leave_note, tell
from tests.fuzz.hunt.processes import eventually, is_gone


def refuse():
    tell("about to refuse")
    raise ValueError("no")


def start_a_sleeper():
    return subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"]).pid, tempfile.gettempdir()


def die():
    leave_note("the culprit")
    os._exit(7)


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_a_worker_outlives_an_error_and_takes_what_it_started_with_it_when_it_dies():
    with closing(ProcessPool(1, loud=False)) as pool:
        with pytest.raises(ValueError, match="no"):
            pool.submit(refuse).result()
        assert pool.messages.get_nowait() == "about to refuse"
        pid, folder = pool.submit(start_a_sleeper).result()
        sleeper = psutil.Process(pid)
        with pytest.raises(WorkerDied, match="ended with status 7") as caught:
            pool.submit(die).result()
        assert caught.value.note == "the culprit"
        with pytest.raises(WorkerDied, match="ended with status 7"):
            pool.submit(refuse).result()
    assert eventually(lambda: is_gone(sleeper))
    assert not Path(folder).exists()
