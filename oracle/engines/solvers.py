"""The guarded calls to CBC and HiGHS. No other module touches PuLP."""

import functools
import json
import math
import shutil
import subprocess
import sys
import warnings
from contextlib import suppress

import pulp

from oracle.engines import highs
from oracle.engines.deadline import Deadline
from oracle.engines.ilp import Program
from oracle.engines.processes import workspace
from oracle.errors import Undecided

SOLVER_NAMES = {"cbc": "CBC", "highs": "HiGHS"}
MAX_TERMS_IN_A_THREAD = 30_000
# A solver runs inside their folder and sees only these names, so a space in the path does no harm.
MPS_FILE, JSON_FILE, SOLUTION_FILE = "program.mps", "program.json", "solution.txt"


def solve(solver: str, program: Program) -> list[int] | None:
    """A rounded value for each variable, or None if the solver says in time that there is no solution."""
    if not all(row.columns for row in program.rows):
        return None
    values = (_by_cbc if solver == "cbc" else _by_highs)(program, program.deadline)
    if values is None:
        program.deadline.check()  # A solver that is cut short may call a feasible program infeasible.
        return None
    return list(map(round, values))


def _by_highs(program: Program, deadline: Deadline) -> list[float] | None:
    """On a large program HiGHS may not heed a request to stop for many seconds, so it gets a process to kill.

    HiGHS is told the time left, which ends it even if `kill -9` has orphaned it.
    """
    task = program.columns, program.rows, deadline.remaining()
    if sum(len(row.columns) for row in program.rows) <= MAX_TERMS_IN_A_THREAD:
        values, outcome = highs.first_solution(*task, deadline.check)
    else:
        with workspace() as space:
            (space.folder / JSON_FILE).write_text(json.dumps(task))
            status, output = space.run([sys.executable, "-P", highs.__file__, JSON_FILE], deadline)
        last_line = output.strip().rpartition("\n")[2]
        values, outcome = (None, f"status {status}, {last_line}") if status else json.loads(last_line)
    if values is None and outcome != "kInfeasible":
        deadline.check()
        raise Undecided(f"HiGHS gave neither a solution nor a proof: {outcome}")
    return values


def _by_cbc(program: Program, deadline: Deadline) -> list[float] | None:
    """PuLP writes and reads the files, but the process is ours, so that it can be stopped."""
    problem = pulp.LpProblem("oracle", pulp.LpMinimize)
    variables = [  # They are named by their numbers, so no two names collide.
        problem.add_variable(f"v_{number}", low, high, pulp.LpInteger)
        for number, (low, high, _) in enumerate(program.columns)
    ]
    weighted = ((variables[v], column.weight) for v, column in enumerate(program.columns) if column.weight)
    problem.setObjective(pulp.LpAffineExpression(weighted))
    for most, columns, weights in deadline.watching(program.rows):
        terms = zip(map(variables.__getitem__, columns), weights, strict=True)
        problem.addConstraint(pulp.LpAffineExpression(terms) <= most)
    # With preprocessing on, or with its cutting planes, CBC has called feasible programs infeasible.
    command = [str(cbc_path()), MPS_FILE, "-preprocess", "off", "-cuts", "off", "-maxSolutions", "1"]
    if math.isfinite(deadline.remaining()):
        # This limit ends a CBC that `kill -9` has orphaned. Any other is stopped before it.
        command += ["-timeMode", "elapsed", "-seconds", f"{deadline.remaining() + 1:.3f}"]
    with workspace() as space:
        *names, _ = problem.writeMPS(space.folder / MPS_FILE, rename=True)
        status, _ = space.run([*command, "-solve", "-solution", SOLUTION_FILE], deadline)
        if status:
            # CBC 2.10.3 crashes as it writes the solution file of a program that its first tightening
            # of the bounds refutes. Asked for no file, it says so and ends well.
            status, output = space.run([*command, "-solve"], deadline)
            if status == 0 and "Problem is infeasible" in output:
                return None
        elif (solution := space.folder / SOLUTION_FILE).exists():
            outcome, values, *_, found = pulp.COIN_CMD(msg=False).readsol_MPS(solution, problem, *names)
            if found in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
                return [values.get(variable.name, variable.lowBound) for variable in variables]
            if outcome == pulp.LpStatusInfeasible:
                return None
    raise Undecided("CBC gave neither a solution nor a proof; try the engine 'highs'")


def usable_solver(wanted: str) -> tuple[str, str]:
    """The solver to run and its name in words. Warns if that is not the one that was wanted."""
    if wanted == "highs" or cbc_path() == pulp.PULP_CBC_CMD.pulp_cbc_path:
        return wanted, SOLVER_NAMES[wanted]
    solver, words = ("cbc", "the CBC on the PATH") if cbc_path() else ("highs", "HiGHS")
    warnings.warn(f"PuLP's bundled CBC does not start here; using {words}", RuntimeWarning, stacklevel=2)
    return solver, f"{words}, as the bundled CBC does not start"


@functools.cache
def cbc_path() -> str | None:
    """A CBC that starts on this machine, if there is one."""
    for path in filter(None, (pulp.PULP_CBC_CMD.pulp_cbc_path, shutil.which("cbc"))):
        with suppress(OSError, subprocess.SubprocessError):
            subprocess.run([path, "-quit"], input=b"", capture_output=True, timeout=10, check=True)
            return str(path)
    return None
