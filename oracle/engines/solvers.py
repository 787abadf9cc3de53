"""Integer programs, and the guarded calls to CBC and HiGHS. No other module touches PuLP."""

import functools
import math
import shutil
import subprocess
import warnings
from collections.abc import Mapping
from typing import Any

import pulp

from oracle.engines import highs
from oracle.engines.deadline import Deadline
from oracle.engines.highs_model import Column, MatrixRow
from oracle.engines.processes import workspace
from oracle.errors import Undecided

MAX_COEFFICIENT = 10_000  # a tenth of the size at which CBC was seen to miss an allocation
DIGIT_BASE = 1_000
SOLVER_NAMES = {"cbc": "CBC", "highs": "HiGHS"}
# CBC runs inside their folder and sees only these names, so a space in the path does no harm.
PROGRAM_FILE, SOLUTION_FILE = "program.mps", "solution.txt"

Terms = Mapping[int, int]
"""A coefficient for some of a program's variables, by their numbers."""


class Program:
    """Asks for any numbers that meet the constraints. Building it keeps to the deadline too."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self.columns: list[Column] = []
        self.rows: list[MatrixRow] = []

    def variable(self, high: int, low: int = 0, *, whole: bool = True, weight: float = 0) -> int:
        """A new variable. Weights guide the search, which still ends at its first solution."""
        self.columns.append(Column(low, high, weight, whole))
        return len(self.columns) - 1

    def extent(self, terms: Terms) -> tuple[int, int]:
        """The least and the greatest value that the variables' own bounds allow the sum."""
        least = greatest = 0
        for variable, a in terms.items():
            low, high, _, _ = self.columns[variable]
            least += a * (low if a > 0 else high)
            greatest += a * (high if a > 0 else low)
        return least, greatest

    def require(self, terms: Terms, most: int) -> None:
        """The sum is at most `most`.

        Rounding would decide a sum with large coefficients. So they are made small where one large number
        stands behind them all, and otherwise added up digit by digit, as on paper, with a whole variable for
        each carry. Either way the whole solutions stay the same.
        """
        self._deadline.check()
        if large := [abs(a) for a in terms.values() if abs(a) > MAX_COEFFICIENT]:
            terms, most = self._with_a_smaller_base(terms, most, min(large))
        while max(map(abs, terms.values()), default=0) > MAX_COEFFICIENT:
            higher = {v: (a + DIGIT_BASE // 2) // DIGIT_BASE for v, a in terms.items()}
            digits = {v: a - DIGIT_BASE * higher[v] for v, a in terms.items()}
            most, rest = divmod(most, DIGIT_BASE)
            low, high = (-((rest - end) // DIGIT_BASE) for end in self.extent(digits))
            carry = self.variable(high, low)
            self.require({**digits, carry: -DIGIT_BASE}, rest)
            terms = {**higher, carry: 1}
        low, high = self.extent(terms := {v: a for v, a in terms.items() if a})
        if most < high:
            self.rows.append(MatrixRow(max(most, low - 1), list(terms), list(terms.values())))

    def _with_a_smaller_base(self, terms: Terms, most: int, base: int) -> tuple[Terms, int]:
        """Split each number into a multiple of `base` and a rest. If the rests can never add up to `base`,
        they only break ties between the multiples, and any base that they cannot reach does as well.
        """
        multiples = {v: (a + base // 2) // base for v, a in terms.items()}
        rests = {v: a - base * multiples[v] for v, a in terms.items()}
        low, high = self.extent(rests)
        multiple, rest = divmod(most - low, base)
        if (smaller := high - low + 1) >= base:
            return terms, most
        return {v: smaller * multiples[v] + rests[v] for v in terms}, smaller * multiple + low + min(
            rest, high - low
        )

    def solve(self, solver: str) -> list[int] | None:
        """A rounded value for each variable, or None if the solver says in time that there is no solution."""
        self._deadline.check()
        if not all(row.columns for row in self.rows):
            return None
        if solver == "cbc":
            values = self._solve_by_cbc()
        else:
            values = highs.first_solution(self.columns, self.rows, self._deadline)
        if values is None:
            self._deadline.check()  # A solver that is cut short may call a feasible program infeasible.
        return None if values is None else list(map(round, values))

    def _solve_by_cbc(self) -> list[float] | None:
        """PuLP writes and reads the files, but the process is ours, so that it can be stopped."""
        problem, variables = self._for_pulp()
        with workspace() as space:
            *names, _ = problem.writeMPS(space.folder / PROGRAM_FILE, rename=True)
            search = _cbc_command(self._deadline)
            if space.run([*search, "-solution", SOLUTION_FILE], self._deadline).returncode:
                # CBC 2.10.3 crashes as it writes the solution file of a program that its first tightening
                # of the bounds refutes. Asked for no file, it says so and ends well.
                again = space.run(search, self._deadline)
                if again.returncode == 0 and b"Problem is infeasible" in again.stdout:
                    return None
            elif (solution := space.folder / SOLUTION_FILE).exists():
                reader = pulp.COIN_CMD(msg=False)
                status, values, *_, solution_status = reader.readsol_MPS(solution, problem, *names)
                if solution_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
                    return [values.get(variable.name, variable.lowBound) for variable in variables]
                if status == pulp.LpStatusInfeasible:
                    return None
        raise Undecided("CBC gave neither a solution nor a proof; try the engine 'highs'")

    def _for_pulp(self) -> tuple[Any, list[Any]]:
        """Variables are named by their numbers, so no two names collide."""
        problem = pulp.LpProblem("oracle", pulp.LpMinimize)
        variables = [
            problem.add_variable(f"v_{number}", low, high, pulp.LpInteger if whole else pulp.LpContinuous)
            for number, (low, high, _, whole) in enumerate(self.columns)
        ]
        weighted = ((variables[v], column.weight) for v, column in enumerate(self.columns) if column.weight)
        problem.setObjective(pulp.LpAffineExpression(weighted))
        for most, columns, weights in self.rows:
            self._deadline.check()
            terms = zip(map(variables.__getitem__, columns), weights, strict=True)
            problem.addConstraint(pulp.LpAffineExpression(terms) <= most)
        return problem, variables


def cbc_starts() -> bool:
    """Whether some CBC runs on this machine."""
    return _cbc_path() is not None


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
