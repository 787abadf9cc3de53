import os
import signal
import sys

import psutil
import pytest

from tests.fuzz.hunt.processes import (
    GATED,
    GATED_HUNT,
    eventually,
    is_gone,
    saved_shards,
    stalled_process,
    started,
)

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and process groups")

INTERRUPTIONS = {
    "kill -9": (lambda parent, _: os.kill(parent, signal.SIGKILL), -9),
    "Ctrl-C": (lambda parent, _: os.killpg(parent, signal.SIGINT), 130),
    "a worker dies": (lambda _, worker: os.kill(worker, signal.SIGKILL), 3),
}


@pytest.mark.parametrize("interruption", INTERRUPTIONS)
def test_an_interrupted_census_leaves_no_process_and_resumes_to_the_same_result(
    hunt, conjecture, tmp_path, interruption
):
    interrupt, status = INTERRUPTIONS[interruption]
    conjecture(GATED)
    whole, arguments = hunt(GATED_HUNT), f"{GATED_HUNT} --checkpoint c.json"
    (tmp_path / "gate").touch()
    with started(f"bichores hunt {arguments} --jobs 2", tmp_path) as process:
        worker = stalled_process(tmp_path)
        eventually(lambda: saved_shards(tmp_path / "c.json"))
        children = psutil.Process(process.pid).children(recursive=True)
        assert worker in [child.pid for child in children]
        interrupt(process.pid, worker)
        eventually(lambda: all(map(is_gone, children)))
        out, err = process.communicate()
    assert (process.returncode, out) == (status, "")
    assert "Traceback" not in err
    (tmp_path / "gate").unlink()
    assert hunt(arguments) == whole


def test_two_processes_give_the_same_result_as_one(hunt):
    arguments = "efx-po --agents 4 --chores 9..11 --k 3..5 --json"
    assert hunt(f"{arguments} --jobs 2") == hunt(arguments)
