"""Integer programs, and the guarded calls to CBC and HiGHS. No other module touches PuLP or highspy."""

import functools
import math
import shutil
import subprocess
import warnings
from collections.abc import Iterable
from typing import Any, TypeAlias

import highspy
import pulp

from oracle.deadline import Deadline
from oracle.errors import TooWide, Undecided
from oracle.processes import POLL_SECONDS, workspace

MAX_COEFFICIENT = 100_000
SOLVER_NAMES = {"cbc": "CBC", "highs": "HiGHS"}

Expression: TypeAlias = Any  # a variable or a sum of multiples of variables
Constraint: TypeAlias = Any  # two expressions joined by <=, == or >=


class Program:
    """Asks for any whole numbers that meet the constraints. Building it keeps to the deadline too."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._problem = pulp.LpProblem("oracle", pulp.LpMinimize)
        self._problem.setObjective(pulp.LpAffineExpression())
        self._variables = 0

    def variable(self, high: int, *, whole: bool = True) -> Expression:
        """A new number from 0 to `high`. It is named by its index, so no two names collide."""
        self._deadline.check()
        self._variables += 1
        category = pulp.LpInteger if whole else pulp.LpContinuous
        return self._problem.add_variable(f"v_{self._variables}", 0, high, category)

    def require(self, constraint: Constraint) -> None:
        """Add a constraint, unless its numbers are so large that rounding could decide it."""
        self._deadline.check()
        require_small(max(map(abs, constraint.values()), default=0))
        self._problem.addConstraint(constraint)

    def steer_towards_least(self, expression: Expression) -> None:
        """Guide the search. It still ends at the first solution, so no answer rests on optimality."""
        self._problem.setObjective(expression)

    def solve(self, solver: str) -> bool:
        """True if a solution was found, and False if the solver proved in time that there is none."""
        self._deadline.check()
        run = _run_cbc if solver == "cbc" else _run_highs
        found = run(self._problem, self._deadline)
        if not found:
            self._deadline.check()  # a solver that is cut short may call a feasible program infeasible
        if found is None:
            raise Undecided(f"{SOLVER_NAMES[solver]} stopped with neither a solution nor a proof")
        return found


def weighted_sum(weights: Iterable[int], variables: Iterable[Expression]) -> Expression:
    """The sum of each weight times its variable. The variables must be distinct."""
    return pulp.LpAffineExpression(
        (v, weight) for weight, v in zip(weights, variables, strict=True) if weight
    )


def total(expressions: Iterable[Expression]) -> Expression:
    """The sum of the expressions."""
    return pulp.lpSum(expressions)


def value(variable: Expression) -> int:
    """The variable's value in the last solution. One that no constraint mentions has none, so 0 will do."""
    return round(variable.varValue or 0)


def require_small(coefficient: int) -> None:
    """Refuse a number that the solvers' tolerances could blur."""
    if coefficient > MAX_COEFFICIENT:
        raise TooWide(
            f"these costs need whole numbers of {math.floor(math.log10(coefficient)) + 1} digits, and the "
            f"limit for a floating-point solver is {MAX_COEFFICIENT:,}"
        )


def usable_solver(wanted: str) -> tuple[str, str]:
    """The solver to run and its name in words. Warns if that is not the one that was wanted."""
    if wanted == "highs" or _cbc_path() == _bundled_cbc():
        return wanted, SOLVER_NAMES[wanted]
    solver, words = ("cbc", "the CBC on the PATH") if _cbc_path() else ("highs", "HiGHS")
    warnings.warn(f"PuLP's bundled CBC does not start here; using {words}", RuntimeWarning, stacklevel=2)
    return solver, f"{words}, as the bundled CBC does not start"


def _bundled_cbc() -> str:
    return str(pulp.PULP_CBC_CMD.pulp_cbc_path)


@functools.cache
def _cbc_path() -> str | None:
    return next((path for path in (_bundled_cbc(), shutil.which("cbc")) if path and _starts(path)), None)


def _starts(cbc: str) -> bool:
    try:
        subprocess.run([cbc, "-quit"], stdin=subprocess.DEVNULL, capture_output=True, timeout=10, check=True)
    except (OSError, subprocess.SubprocessError):
        return False
    return True


def _run_cbc(problem: Any, deadline: Deadline) -> bool | None:
    """PuLP writes and reads the files, but the process is ours, so that it can be stopped.

    The file names are relative, so a space in the folder's path does no harm.
    """
    command = [str(_cbc_path()), "program.mps", "-preprocess", "off", "-maxSolutions", "1"]
    if math.isfinite(deadline.remaining()):
        # Only for a CBC that is orphaned by `kill -9`: otherwise it is stopped before this limit.
        command += ["-timeMode", "elapsed", "-seconds", f"{deadline.remaining() + 1:.3f}"]
    with workspace() as space:
        variables, variable_names, constraint_names, _ = problem.writeMPS(
            space.folder / "program.mps", rename=True
        )
        solution = space.folder / "solution.txt"
        if space.run([*command, "-solve", "-solution", solution.name], deadline) or not solution.exists():
            return None
        reader = pulp.COIN_CMD(msg=False)
        status, values, *_, solution_status = reader.readsol_MPS(
            solution, problem, variables, variable_names, constraint_names
        )
    if solution_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        problem.assignVarsVals(values)
        return True
    return False if status == pulp.LpStatusInfeasible else None


def _run_highs(problem: Any, deadline: Deadline) -> bool | None:
    """HiGHS works in a thread, so that this one can hear Ctrl-C and watch the clock."""
    loader = pulp.HiGHS(msg=False, threads=1, mip_max_improving_sols=1)
    loader.createAndConfigureSolver(problem)
    loader.buildSolverModel(problem)
    highs = problem.solverModel
    highs.setOptionValue("time_limit", deadline.remaining())
    highs.HandleUserInterrupt = True
    thread = highs.startSolve()
    try:
        while thread.is_alive():
            deadline.check()
            thread.join(POLL_SECONDS)
    finally:
        highs.cancelSolve()
        thread.join()
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        values = highs.getSolution().col_value
        problem.assignVarsVals({variable.name: values[variable.index] for variable in problem.variables()})
        return True
    return False if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible else None
