"""Hand an integer program to HiGHS, and read its outcome.

Run as a script, this solves the program in a JSON file and prints the outcome. It imports nothing of the
oracle, so that it starts from any folder.
"""

import json
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import highspy

_OPTIONS = {"output_flag": False, "threads": 1, "mip_max_improving_sols": 1}
_POLL_SECONDS = 0.02


def first_solution(
    columns: Sequence[Any], rows: Sequence[Any], seconds: float, watch: Callable[[], None] = lambda: None
) -> tuple[list[float] | None, str]:
    """A value for each column if a solution was found, and HiGHS's name for how it ended.

    HiGHS works in a thread. The caller's stays free to hear Ctrl-C and to call `watch`, which may raise.
    """
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, setting in {**_OPTIONS, "time_limit": seconds}.items():
        highs.setOptionValue(option, setting)
    count = len(columns)
    lows, tops, weights = zip(*columns, strict=True)
    highs.addVars(count, lows, tops)
    highs.changeColsCost(count, range(count), weights)
    highs.changeColsIntegrality(count, range(count), [True] * count)
    for most, indices, row_weights in rows:
        highs.addRow(-highspy.kHighsInf, most, len(indices), indices, row_weights)
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        try:
            run = pool.submit(highs.run)
            while wait([run], _POLL_SECONDS).not_done:
                watch()
        finally:
            highs.cancelSolve()
    run.result()
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return list(highs.getSolution().col_value) if found else None, highs.getModelStatus().name


if __name__ == "__main__":
    print(json.dumps(first_solution(*json.loads(Path(sys.argv[1]).read_text()))))
