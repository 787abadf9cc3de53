"""`solve` against fairpyx's `round_robin`, which runs in the interpreter that FAIRPYX_PYTHON names."""

import json
import os
import subprocess
from collections.abc import Iterator

import bichores
from benchmarks.measure import Row, seconds
from bichores.checks.verdicts import factor_text

AGENTS, CHORES, K = 200, 5000, 5
_TIMES_FASTER = 100
_TARGET = f"at least {_TIMES_FASTER} times faster"

# Only `divide` is timed: not the start of the process, nor the reading of the costs.
_ROUND_ROBIN = """
import json, sys, time
import fairpyx
from fairpyx.algorithms.picking_sequence import round_robin

valuations = [[-cost for cost in row] for row in json.load(sys.stdin)]
start = time.perf_counter()
allocation = fairpyx.divide(round_robin, valuations=valuations)
print(json.dumps([time.perf_counter() - start, allocation]))
"""


def rows() -> Iterator[Row]:
    measure = f"`solve` against fairpyx's `round_robin`, uniform {AGENTS:,} x {CHORES:,}, k = {K}"
    python = os.environ.get("FAIRPYX_PYTHON")
    if not python:
        yield Row(measure, "not run: set FAIRPYX_PYTHON to a Python that has fairpyx installed", _TARGET)
        return
    costs = bichores.generate("uniform", AGENTS, CHORES, k=K).matrix
    try:
        their_time, allocation = _round_robin(python, costs.tolist())
    except OSError as error:
        yield Row(measure, f"FAIRPYX_PYTHON could not run fairpyx: {error}", _TARGET, met=False)
        return
    speedup = their_time / seconds(lambda: bichores.solve(costs), repeats=3)
    yield Row(measure, f"{speedup:,.0f} times faster", _TARGET, met=speedup >= _TIMES_FASTER)
    for name, bundles in ("`solve`", bichores.solve(costs).bundles), ("`round_robin`", allocation):
        report = bichores.check(costs, bundles)
        optimal = "Pareto optimal" if report.pareto_optimal else "not Pareto optimal"
        yield Row(
            f"The allocation of {name} there", f"EFX factor {factor_text(report.efx_factor)}, {optimal}"
        )


def _round_robin(python: str, costs: list[list[int]]) -> tuple[float, dict[str, list[int]]]:
    run = subprocess.run(
        [python, "-c", _ROUND_ROBIN], input=json.dumps(costs), capture_output=True, text=True
    )
    if run.returncode:
        raise OSError(run.stderr.strip().rpartition("\n")[2] or f"exit status {run.returncode}")
    elapsed, allocation = json.loads(run.stdout.splitlines()[-1])
    return elapsed, allocation
