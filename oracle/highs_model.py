"""Hand a program to HiGHS and read its outcome.

Run as a script, this does so from one JSON file to another. It imports nothing of the oracle, so
that it starts from any folder.
"""

import json
import sys
from pathlib import Path
from typing import Any, NamedTuple

import highspy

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


class Outcome(NamedTuple):
    """A value for each column if a solution was found, and HiGHS's name for how it ended."""

    values: list[float] | None
    status: str


def loaded(columns: list[Column], rows: list[Row], seconds: float) -> Any:
    """A HiGHS that is ready to run, and stops at its first solution."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, setting in {**OPTIONS, "time_limit": seconds}.items():
        highs.setOptionValue(option, setting)
    count = len(columns)
    bounds, weights, whole = zip(*columns, strict=True)
    highs.addVars(count, [0] * count, bounds)
    highs.changeColsCost(count, range(count), weights)
    highs.changeColsIntegrality(count, range(count), whole)
    for low, high, indices, row_weights in rows:
        highs.addRow(
            -highspy.kHighsInf if low is None else low,
            highspy.kHighsInf if high is None else high,
            len(indices),
            indices,
            row_weights,
        )
    return highs


def solved(highs: Any) -> Outcome:
    """Run HiGHS to its end."""
    highs.run()
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return Outcome(list(highs.getSolution().col_value) if found else None, highs.getModelStatus().name)


if __name__ == "__main__":
    program_file, outcome_file = map(Path, sys.argv[1:])
    outcome_file.write_text(json.dumps(solved(loaded(*json.loads(program_file.read_text())))))
