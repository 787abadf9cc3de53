"""Integer programs, and the guarded calls to CBC and HiGHS. No other module touches PuLP."""

import functools
import math
import shutil
import subprocess
import warnings
from collections.abc import Iterable
from typing import Any, TypeAlias

import pulp

from oracle import highs
from oracle.engines.deadline import Deadline
from oracle.errors import TooLarge, Undecided
from oracle.highs_model import Column, Row
from oracle.processes import workspace

MAX_COEFFICIENT = 10_000  # a tenth of the size at which CBC was seen to miss an allocation
SOLVER_NAMES = {"cbc": "CBC", "highs": "HiGHS"}
# CBC runs inside their folder and sees only these names, so a space in the path does no harm.
PROGRAM_FILE, SOLUTION_FILE = "program.mps", "solution.txt"

Expression: TypeAlias = Any  # a variable or a sum of multiples of variables
Constraint: TypeAlias = Any  # two expressions joined by <=, == or >=


class Program:
    """Asks for any whole numbers that meet the constraints. Building it keeps to the deadline too."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._problem = pulp.LpProblem("oracle", pulp.LpMinimize)
        self._problem.setObjective(pulp.LpAffineExpression())
        self._variables: list[Expression] = []
        self._constraints: list[Constraint] = []

    def variable(self, high: int, *, whole: bool = True) -> Expression:
        """A new number from 0 to `high`. It is named by its index, so no two names collide."""
        self._deadline.check()
        category = pulp.LpInteger if whole else pulp.LpContinuous
        self._variables.append(self._problem.add_variable(f"v_{len(self._variables)}", 0, high, category))
        return self._variables[-1]

    def require(self, constraint: Constraint) -> None:
        """Add a constraint, unless its numbers are so large that rounding could decide it."""
        self._deadline.check()
        require_small(max(map(abs, constraint.values()), default=0))
        self._problem.addConstraint(constraint)
        self._constraints.append(constraint)

    def steer_towards_least(self, expression: Expression) -> None:
        """Guide the search. It still ends at the first solution, so no answer rests on optimality."""
        self._problem.setObjective(expression)

    def solve(self, solver: str) -> bool:
        """True if a solution was found, and False if the solver proved in time that there is none."""
        self._deadline.check()
        found = self._solve_by_cbc() if solver == "cbc" else self._solve_by_highs()
        if not found:
            self._deadline.check()  # a solver that is cut short may call a feasible program infeasible
        return found

    def _solve_by_cbc(self) -> bool:
        """PuLP writes and reads the files, but the process is ours, so that it can be stopped."""
        with workspace() as space:
            *names, _ = self._problem.writeMPS(space.folder / PROGRAM_FILE, rename=True)
            search = _cbc_command(self._deadline)
            if space.run([*search, "-solution", SOLUTION_FILE], self._deadline).returncode:
                # CBC 2.10.3 crashes as it writes the solution file of a program that its first tightening
                # of the bounds refutes. Asked for no file, it says so and ends well.
                again = space.run(search, self._deadline)
                if again.returncode == 0 and b"Problem is infeasible" in again.stdout:
                    return False
            elif (solution := space.folder / SOLUTION_FILE).exists():
                reader = pulp.COIN_CMD(msg=False)
                status, values, *_, solution_status = reader.readsol_MPS(solution, self._problem, *names)
                if solution_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
                    self._problem.assignVarsVals(values)
                    return True
                if status == pulp.LpStatusInfeasible:
                    return False
        raise Undecided("CBC gave neither a solution nor a proof; try the engine 'highs'")

    def _solve_by_highs(self) -> bool:
        objective = self._problem.objective
        columns = [Column(v.upBound, objective.get(v, 0), v.cat == pulp.LpInteger) for v in self._variables]
        index = {variable.name: i for i, variable in enumerate(self._variables)}
        rows = []
        for row in self._constraints:
            self._deadline.check()
            indices = [index[variable.name] for variable, _ in row.items()]
            rows.append(Row(row.getLb(), row.getUb(), indices, list(row.values())))
        if (values := highs.first_solution(columns, rows, self._deadline)) is None:
            return False
        for variable, found in zip(self._variables, values, strict=True):
            variable.varValue = found
        return True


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
        raise TooLarge(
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


def _cbc_command(deadline: Deadline) -> list[str]:
    """With preprocessing on, or with its cutting planes, CBC has called feasible programs infeasible."""
    command = [str(_cbc_path()), PROGRAM_FILE, "-preprocess", "off", "-cuts", "off", "-maxSolutions", "1"]
    if math.isfinite(deadline.remaining()):
        # This limit ends a CBC that `kill -9` has orphaned. Any other is stopped before it.
        command += ["-timeMode", "elapsed", "-seconds", f"{deadline.remaining() + 1:.3f}"]
    return [*command, "-solve"]
