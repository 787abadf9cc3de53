import json
import os
import signal
import socket
import sys
from contextlib import ExitStack

import pytest

from fuzz.hunt import pools
from tests.fuzz.hunt.processes import GATED, GATED_HUNT, eventually, stalled_process, started

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and process groups")

LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"


@pytest.fixture
def scheduler(tmp_path, monkeypatch):
    """The address and the process of a real scheduler, which has two workers in this folder."""
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    file = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        command = f"dask scheduler {LOOPBACK} --port 0 --scheduler-file {file.name}"
        process = stack.enter_context(started(command, tmp_path))
        eventually(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            stack.enter_context(
                started(f"dask worker {address} {LOOPBACK} --nthreads 1 --no-nanny", tmp_path)
            )
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        yield address, process


def test_a_cluster_runs_the_present_code_and_each_loss_is_dealt_with(
    hunt, conjecture, tmp_path, scheduler, monkeypatch
):
    address, scheduler_process = scheduler
    small = f"mine:holds --agents 2 --chores 1..6 --k 2 --keep 1 --scheduler {address}"
    conjecture("def holds(costs):\n    import helper\n    return helper.ANSWER\n")
    for answer, status in ("True ", 0), ("False", 1):
        (tmp_path / "helper.py").write_text(f"ANSWER = {answer}\n")
        assert hunt(small).status == status

    with monkeypatch.context() as elsewhere:
        (tmp_path / "other").mkdir()
        elsewhere.chdir(tmp_path / "other")
        (tmp_path / "other" / "mine.py").write_text("def holds(costs):\n    return True\n")
        assert "a worker has another copy" in hunt(small).err

    conjecture(GATED)
    alone, gate = hunt(GATED_HUNT), tmp_path / "gate"
    on_the_cluster = f"bichores hunt {GATED_HUNT} --scheduler {address}"

    gate.touch()
    with started(on_the_cluster, tmp_path) as process:
        os.kill(stalled_process(tmp_path), signal.SIGKILL)
        gate.unlink()
        assert (process.communicate()[0], process.returncode) == (alone.out, 1)

    compiled = "efx-po --agents 4 --chores 1..6 --k 4 --json"
    assert hunt(f"{compiled} --scheduler {address}") == hunt(compiled)

    with (
        distributed.Client(address, set_as_default=False) as client,
        pytest.raises(ValueError, match="Install"),
    ):
        pools._require_version(client, address, "0.0")

    for mark in tmp_path.glob("stalled-*"):
        mark.unlink()
    gate.touch()
    with started(on_the_cluster, tmp_path) as process:
        os.kill(stalled_process(tmp_path), signal.SIGKILL)
        assert any("has no workers left" in line for line in process.stderr)  # Dask may log first.
        scheduler_process.kill()
        out, err = process.communicate()
    assert (process.returncode, out) == (3, "")
    assert "was lost" in err


def test_a_scheduler_that_does_not_answer_is_bad_input(hunt, monkeypatch):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        ending = hunt(f"efx --agents 2 --chores 2 --k 2 --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert ending.status == 2
    assert "Cannot reach a Dask scheduler" in ending.err


def test_without_dask_the_message_names_the_extra(hunt, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "bichores[cluster]" in hunt("efx --agents 2 --chores 2 --k 2 --scheduler unused").err
