"""Hunts in processes of their own, to be interrupted."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

# While the file `gate` exists, it stalls on instances with four chores, and says who is stalling.
GATED = """
import os, time
from pathlib import Path

def holds(costs):
    while len(costs[0]) == 4 and Path("gate").exists():
        Path(f"stalled-{os.getpid()}").touch()
        time.sleep(0.05)
    return sum(map(sum, costs)) % 7 != 0
"""
GATED_HUNT = "mine:holds --agents 2 --chores 1..4 --values 1,2,3 --keep 5 --json"


@contextmanager
def started(arguments, folder):
    """`python -m ARGUMENTS` in a process group of its own, of which nothing outlives the block."""
    command = [sys.executable, "-m", *arguments.split()]
    # A shell makes its background jobs ignore Ctrl-C, and the new process would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def eventually(condition):
    """The condition's first true value. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def stalled_process(folder):
    return int(eventually(lambda: next(folder.glob("stalled-*"), None)).name.removeprefix("stalled-"))


def saved_shards(path):
    return json.loads(path.read_text())["shards"] if path.exists() else 0


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
