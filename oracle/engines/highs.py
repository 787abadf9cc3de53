"""Run HiGHS on time and open to Ctrl-C.

On a large program it can go many seconds without heeding a request to stop, so it gets a process
that can be killed. A small one is solved sooner than a process starts.
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor, wait

from oracle.engines import highs_model
from oracle.engines.deadline import POLL_SECONDS, Deadline
from oracle.engines.highs_model import Column, MatrixRow, Termination
from oracle.engines.processes import workspace
from oracle.errors import Undecided

MAX_TERMS_IN_A_THREAD = 30_000
PROGRAM_FILE, OUTCOME_FILE = "program.json", "outcome.json"


def first_solution(columns: list[Column], rows: list[MatrixRow], deadline: Deadline) -> list[float] | None:
    """A value for each column, or None if HiGHS says that there is no solution."""
    is_small = sum(len(row.columns) for row in rows) <= MAX_TERMS_IN_A_THREAD
    values, status = (_in_a_thread if is_small else _in_a_process)(columns, rows, deadline)
    if values is not None or status == "kInfeasible":
        return values
    deadline.check()
    raise Undecided(f"HiGHS gave neither a solution nor a proof: {status}")


def _in_a_thread(columns: list[Column], rows: list[MatrixRow], deadline: Deadline) -> Termination:
    """The calling thread stays free to hear Ctrl-C and watch the clock."""
    highs = highs_model.loaded(columns, rows, deadline.remaining())
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        try:
            run = pool.submit(highs_model.solved, highs)
            while wait([run], POLL_SECONDS).not_done:
                deadline.check()
        finally:
            highs.cancelSolve()
    return run.result()


def _in_a_process(columns: list[Column], rows: list[MatrixRow], deadline: Deadline) -> Termination:
    """HiGHS is told the time left, which ends it even if `kill -9` has orphaned it."""
    with workspace() as space:
        (space.folder / PROGRAM_FILE).write_text(json.dumps([columns, rows, deadline.remaining()]))
        ended = space.run([sys.executable, "-P", highs_model.__file__, PROGRAM_FILE, OUTCOME_FILE], deadline)
        if ended.returncode:
            last_words = ended.stdout.decode(errors="replace").strip().splitlines()[-1:]
            return Termination(
                None, ", ".join([f"its process ended with status {ended.returncode}", *last_words])
            )
        return Termination(*json.loads((space.folder / OUTCOME_FILE).read_text()))
