"""The hunter's speed: censuses on one core and on two, and hunts over all real costs.

Each hunt is `bichores hunt` as a whole process, after a first run has compiled its search. Hunts on one core
are timed in processor seconds, and two cores are set against one by the clock. The ILP is timed on random
4 x 15 instances, and is asked for EFX alone, which takes one call where PO would take more.
"""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from random import Random
from typing import Any

import numpy as np

import oracle
from benchmarks.measure import Row, seconds
from fuzz.harness.commands import available_cores
from fuzz.hunt.arguments import read_question
from fuzz.hunt.climb.ascents import Annealer
from fuzz.hunt.climb.search import Climb
from fuzz.hunt.climb.sketches import Sketch
from fuzz.hunt.reals.search import RealCosts
from fuzz.hunt.runner import Resources, ShardedSearch, run
from oracle.domains import parse_domain

_ILP_INSTANCES = 50
_PATIENCE = 80  # Seconds for the complete hunt that the climb is set against.


@dataclass(frozen=True)
class Run:
    """What a hunt covered, and what it took. The memory is in the system's own unit, so it suits ratios."""

    classes: int
    basis: str
    seconds: float
    clock_seconds: float
    peak_memory: int


def rows() -> Iterator[Row]:
    _hunt("efx-po", "--agents 4 --chores 11 --k 3")  # Compile the search, if need be.
    yield from claims()
    yield from long_censuses()
    yield from real_costs()
    yield from climbs()


def claims() -> Iterator[Row]:
    """Censuses of other claims, against that of EFX and PO."""
    sizes = "--agents 4 --chores 13 --k 3 --keep 1"
    base = _hunt("efx-po", sizes)
    for claim in "propx & po", "mms & efx", "eq1 & fpo":
        ratio = _hunt(claim, sizes).seconds / base.seconds
        measure = f"census of `{claim}` at 4 x 13, k = 3, time against `efx & po`"
        yield Row(measure, f"{ratio:.1f} times", "at most 10", ratio <= 10)


def long_censuses() -> Iterator[Row]:
    """The rate and the memory of a census of EFX and PO."""
    short = _hunt("efx-po", "--agents 4 --chores 15 --k 3")
    rate = short.classes / short.seconds
    yield Row(
        "census at 4 x 15, k = 3, one core", f"{rate:,.0f} classes a second", "350,000", rate >= 350_000
    )
    gain = rate * min(map(_seconds_for_one_ilp, ("cbc", "highs")))
    yield Row("the same, against one ILP call an instance", f"{gain:,.0f} times", "1,000", gain >= 1000)

    sizes, measure = "--agents 5 --chores 11 --k 5 --keep 1", "census at 5 x 11, k = 5"
    long = _hunt("efx-po", sizes)
    result = f"{long.classes:,} classes in {long.seconds:.0f} s"
    yield Row(f"{measure}, one core", result, "completes", long.classes == 38_013_716)
    yield Row(f"{measure}, peak memory against 4 x 15", f"{long.peak_memory / short.peak_memory:.2f} times")
    if available_cores() > 1:
        gain = long.clock_seconds / _hunt("efx-po", sizes, jobs=2).clock_seconds
        yield Row(f"{measure}, two cores against one", f"{gain:.2f} times", "1.7", gain >= 1.7)


def real_costs() -> Iterator[Row]:
    """Proving that EFX cannot fail with three agents."""
    hunt = _hunt("efx", "--agents 3 --chores 7 --costs any --certificate proof.json")
    met = hunt.basis == "proof" and hunt.seconds <= 60
    yield Row("prove EFX for all real costs at 3 x 7", f"{hunt.seconds:.0f} s", "60 s", met)


def climbs() -> Iterator[Row]:
    """The climb's pace at 4 x 10, and its time to the factor 1.08 against that of the complete hunt."""
    question = read_question("efx(1.08)", 4, 10, parse_domain("any"), agent_types=2, chore_types=4)
    Climb(question, 0).prepare()  # Compile, if need be.
    climber, dice, start = Annealer(question), Random(0), time.process_time()
    while time.process_time() < start + 3:
        sketch = Sketch.random(question, 4, 10, dice)
        if (len(sketch.table), len(sketch.supply)) == (2, 4):
            climber.ascend(sketch, 0.02, 1000, dice)
    rate = climber.steps / (time.process_time() - start)
    yield Row("climb at 4 x 10, one core", f"{rate:,.0f} steps a second", "50,000", rate >= 50_000)

    def to_a_proof(search: ShardedSearch[Any, Any], limit: float | None = None) -> float:
        start = time.perf_counter()
        is_proved = run(search, Resources(seconds=limit)).basis == "proof"
        return time.perf_counter() - start if is_proved else math.inf

    climb = statistics.median(to_a_proof(Climb(question, seed)) for seed in range(5))
    complete = to_a_proof(RealCosts.of(replace(question, keep=1)), _PATIENCE)
    result = f"{climb:.1f} s against {'over ' * (complete > _PATIENCE)}{min(complete, _PATIENCE):.0f} s"
    met = 20 * climb <= min(complete, _PATIENCE)
    yield Row("its time to 1.08, against the complete hunt", result, "a twentieth", met)


def _hunt(conjecture: str, options: str, jobs: int = 1) -> Run:
    command = [
        sys.executable,
        "-m",
        "bichores",
        "hunt",
        conjecture,
        *options.split(),
        f"--jobs={jobs}",
        "--json",
    ]
    start = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process,
    ):
        assert process.stdout
        result = json.load(process.stdout)
        _, _, usage = os.wait4(process.pid, 0)
    if not result["complete"]:
        raise RuntimeError(f"The hunt through {result['range']} was not complete.")
    processor, clock = usage.ru_utime + usage.ru_stime, time.perf_counter() - start
    return Run(result["classes"], result["basis"], processor, clock, usage.ru_maxrss)


def _seconds_for_one_ilp(engine: str) -> float:
    first, *instances = np.random.default_rng(0).choice([1, 3], (1 + _ILP_INSTANCES, 4, 15)).tolist()
    oracle.find_efx(first, engine=engine)  # Load the solver.
    return seconds(lambda: [oracle.find_efx(costs, engine=engine) for costs in instances]) / _ILP_INSTANCES
