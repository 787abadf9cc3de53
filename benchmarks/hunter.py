"""The hunter's rate on one core, against an ILP, and on two cores. Each hunt is timed as a whole process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import oracle
from benchmarks.measure import Row, seconds
from fuzz.harness.commands import available_cores

_ILP_INSTANCES = 50


@dataclass(frozen=True)
class Census:
    classes: int
    seconds: float
    peak_memory: int  # in the system's own unit, so only ratios are shown


def rows() -> Iterator[Row]:
    _census(4, 6, k=3, jobs=1)  # Compile the kernel, if need be.
    short = _census(4, 15, k=3, jobs=1)
    rate = short.classes / short.seconds
    yield Row("hunt 4 x 15, k = 3, one core", f"{rate:,.0f} classes a second", "350,000", rate >= 350_000)
    gain = rate * min(map(_seconds_for_one_ilp, ("cbc", "highs")))
    yield Row("the same, against one ILP call an instance", f"{gain:,.0f} times", "1,000", gain >= 1000)

    long = _census(5, 11, k=5, jobs=1)
    measure = "hunt 5 x 11, k = 5"
    result = f"{long.classes:,} classes in {long.seconds:.0f} s"
    yield Row(f"{measure}, one core", result, "completes", long.classes == 38_013_716)
    yield Row(f"{measure}, peak memory against 4 x 15", f"{long.peak_memory / short.peak_memory:.2f} times")
    if available_cores() > 1:
        gain = long.seconds / _census(5, 11, k=5, jobs=2).seconds
        yield Row(f"{measure}, two cores against one", f"{gain:.2f} times", "1.7", gain >= 1.7)


def _census(n: int, m: int, k: int, jobs: int) -> Census:
    arguments = f"-m bichores hunt efx-po --agents {n} --chores {m} --k {k} --jobs {jobs} --json"
    start = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([sys.executable, *arguments.split()], cwd=folder, stdout=subprocess.PIPE) as process,
    ):
        assert process.stdout
        result = json.load(process.stdout)
        _, _, usage = os.wait4(process.pid, 0)
    if not result["complete"]:
        raise RuntimeError(f"The census of {result['range']} was not complete.")
    return Census(result["classes"], time.perf_counter() - start, usage.ru_maxrss)


def _seconds_for_one_ilp(engine: str) -> float:
    """On random 4 x 15 instances. It asks for EFX alone, which takes one call; PO would take more."""
    first, *instances = np.random.default_rng(0).choice([1, 3], (1 + _ILP_INSTANCES, 4, 15)).tolist()
    oracle.find_efx(first, engine=engine)  # Load the solver.
    return seconds(lambda: [oracle.find_efx(costs, engine=engine) for costs in instances]) / _ILP_INSTANCES
