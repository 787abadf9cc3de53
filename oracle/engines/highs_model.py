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
    """A variable from `low` to `high`, with its weight in the objective."""

    low: int
    high: int
    weight: float
    whole: bool


class MatrixRow(NamedTuple):
    """A weighted sum of columns, which is at most `most`."""

    most: int
    columns: list[int]
    weights: list[int]


class Termination(NamedTuple):
    """A value for each column if a solution was found, and HiGHS's name for how it ended."""

    values: list[float] | None
    status: str


def loaded(columns: list[Column], rows: list[MatrixRow], seconds: float) -> Any:
    """A HiGHS that is ready to run, and stops at its first solution."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, setting in {**OPTIONS, "time_limit": seconds}.items():
        highs.setOptionValue(option, setting)
    count = len(columns)
    lows, tops, weights, whole = zip(*columns, strict=True)
    highs.addVars(count, lows, tops)
    highs.changeColsCost(count, range(count), weights)
    highs.changeColsIntegrality(count, range(count), whole)
    for most, indices, row_weights in rows:
        highs.addRow(-highspy.kHighsInf, most, len(indices), indices, row_weights)
    return highs


def solved(highs: Any) -> Termination:
    """Run HiGHS to its end."""
    highs.run()
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return Termination(list(highs.getSolution().col_value) if found else None, highs.getModelStatus().name)


if __name__ == "__main__":
    program_file, outcome_file = map(Path, sys.argv[1:])
    outcome_file.write_text(json.dumps(solved(loaded(*json.loads(program_file.read_text())))))
