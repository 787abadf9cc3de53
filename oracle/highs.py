"""Run HiGHS inside this process, on time and open to Ctrl-C."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import highspy

from oracle.deadline import POLL_SECONDS, Deadline
from oracle.errors import Undecided

OPTIONS = {"output_flag": False, "threads": 1, "mip_max_improving_sols": 1}


class Column(NamedTuple):
    """A variable from 0 to `high`, with its weight in the objective."""

    high: float
    weight: float
    whole: bool


class Row(NamedTuple):
    """A weighted sum of columns, and its bounds where it has them."""

    low: float | None
    high: float | None
    columns: list[int]
    weights: list[float]


def first_solution(columns: list[Column], rows: Iterable[Row], deadline: Deadline) -> list[float] | None:
    """A value for each column, or None if HiGHS says that there is no solution."""
    highs = _loaded(columns, rows, deadline)
    highs.setOptionValue("time_limit", deadline.remaining())
    highs.HandleUserInterrupt = True
    # HiGHS works in another thread, so that this one can hear Ctrl-C and watch the clock.
    with ThreadPoolExecutor(1) as pool:
        try:
            run = pool.submit(highs.run)
            while wait([run], POLL_SECONDS).not_done:
                deadline.check()
        finally:
            highs.cancelSolve()
    run.result()
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        return list(highs.getSolution().col_value)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    deadline.check()
    raise Undecided(f"HiGHS gave neither a solution nor a proof: {highs.getModelStatus().name}")


def _loaded(columns: list[Column], rows: Iterable[Row], deadline: Deadline) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, setting in OPTIONS.items():
        highs.setOptionValue(option, setting)
    count = len(columns)
    bounds, weights, whole = zip(*columns, strict=True)
    highs.addVars(count, [0] * count, bounds)
    highs.changeColsCost(count, range(count), weights)
    highs.changeColsIntegrality(count, range(count), whole)
    for row in rows:
        deadline.check()
        low = -highspy.kHighsInf if row.low is None else row.low
        high = highspy.kHighsInf if row.high is None else row.high
        highs.addRow(low, high, len(row.columns), row.columns, row.weights)
    return highs
