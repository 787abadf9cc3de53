"""A solver in the middle of its work leaves no process and no file, however it is stopped."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs process groups")

# Market split (Cornuejols and Dawande): a small program that keeps any solver busy for hours.
SCRIPT = """
import itertools, os, random, signal, sys, tempfile
from types import SimpleNamespace
from oracle.engines import solvers
from oracle.engines.deadline import Deadline
from oracle.engines.ilp import Column, MatrixRow

solver, terms_in_a_thread, ending = sys.argv[1:]
solvers.MAX_TERMS_IN_A_THREAD = int(terms_in_a_thread)
signal.signal(signal.SIGINT, signal.default_int_handler)
deadline, rng = Deadline(), random.Random(0)
program = SimpleNamespace(deadline=deadline, columns=[Column(0, 1)] * 60, rows=[])
for _ in range(7):
    weights = rng.choices(range(100), k=60)
    for sign in 1, -1:
        program.rows.append(MatrixRow(sign * (sum(weights) // 2), [*range(60)], [sign * w for w in weights]))

def check(looks=itertools.count()):
    if next(looks) == 20:
        print(len(os.listdir(tempfile.gettempdir())), "folders", flush=True)
        if ending == "time":
            deadline.__init__(0)
        elif ending == "terminal":
            os.killpg(0, signal.SIGINT)
        else:
            os.kill(os.getpid(), getattr(signal, ending))
    Deadline.check(deadline)

deadline.check = check
solvers.solve(solver, program)
"""


@pytest.mark.parametrize(
    ("solver", "terms_in_a_thread", "folders"),
    [("cbc", 0, 1), ("highs", 0, 1), ("highs", 10_000, 0)],
    ids=["cbc", "highs in a process", "highs in a thread"],
)
@pytest.mark.parametrize(
    ("ending", "status", "last_words"),
    [
        ("time", 1, "Undecided: no answer within the time limit"),
        ("terminal", -signal.SIGINT, "KeyboardInterrupt"),
        ("SIGINT", -signal.SIGINT, "KeyboardInterrupt"),
        ("SIGTERM", -signal.SIGTERM, ""),
    ],
    ids=["time limit", "Ctrl-C", "SIGINT to Python alone", "SIGTERM"],
)
def test_a_stopped_solver_leaves_nothing(
    solver, terms_in_a_thread, folders, ending, status, last_words, tmp_path
):
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT, solver, str(terms_in_a_thread), ending],
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            output, errors = process.communicate(timeout=120)
        finally:
            survivors = kill_group(process.pid)
    assert not survivors
    assert (output, process.returncode) == (f"{folders} folders\n", status)
    assert last_words in errors
    assert not list(tmp_path.iterdir())


def kill_group(leader):
    """Whether the group still had a process."""
    try:
        os.killpg(leader, signal.SIGKILL)
    except ProcessLookupError:
        return False
    return True
