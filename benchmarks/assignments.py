"""Assigning reviewers, against the flow of OR-Tools, which runs in the Python that ORTOOLS_PYTHON names."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import bichores
from benchmarks.measure import Row, seconds
from benchmarks.solving import peak_bytes
from bichores.model.allocation import Bundles
from bichores.model.exact import Integers

REVIEWERS, PAPERS, COPIES = 1000, 5000, 3
_SMALLER = 316, 1582
"""A tenth of the cells, in the same shape."""

# Neither the start of the process nor the reading of the costs is timed. The mean load is a whole number.
_FLOW = """
import json, sys, time
import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

costs, copies = json.load(sys.stdin)
costs = np.array(costs)
n, m = costs.shape
start, flow, cells = time.process_time(), SimpleMinCostFlow(), np.arange(n * m)
flow.add_arcs_with_capacity_and_unit_cost(cells // m, n + cells % m, np.ones_like(cells), costs.ravel())
flow.set_nodes_supplies(np.arange(n + m), np.array([copies * m // n] * n + [-copies] * m))
assert flow.solve() == flow.OPTIMAL
elapsed = time.process_time() - start
print(json.dumps([elapsed, [row.nonzero()[0].tolist() for row in flow.flows(cells).reshape(n, m)]]))
"""


def rows() -> Iterator[Row]:
    for name, costs, most in ("Bids", bids, 1), ("Ratings", ratings, 3):
        large, small = with_equal_loads(costs, REVIEWERS, PAPERS), with_equal_loads(costs, *_SMALLER)
        start = time.process_time()
        result = bichores.solve(large)
        ours = time.process_time() - start
        yield from _against_the_flow(name, large, ours, most)
        yield Row(f"{name}: the envy that `solve` leaves", _envy(large, result.report.positions))
        longer = ours / seconds(partial(bichores.solve, small))
        yield _at_most(f"{name}: time for ten times the cells", longer, 20)
        larger = peak_bytes(partial(bichores.solve, large)) / peak_bytes(partial(bichores.solve, small))
        yield _at_most(f"{name}: memory for ten times the cells", larger, 10)


def _against_the_flow(name: str, instance: bichores.Instance, ours: float, most: int) -> Iterator[Row]:
    measure = (
        f"{name} of {REVIEWERS:,} reviewers on {PAPERS:,} papers, {COPIES} reviews each and equal loads: "
        "CPU time of `solve` / that of OR-Tools"
    )
    if not (python := os.environ.get("ORTOOLS_PYTHON")):
        yield Row(measure, "not run: set ORTOOLS_PYTHON to a Python that has ortools installed")
        return
    try:
        theirs, cheapest = least_cost_assignment(python, instance)
    except OSError as error:
        yield Row(measure, f"ORTOOLS_PYTHON could not run OR-Tools: {error}", f"at most {most}", met=False)
        return
    yield _at_most(measure, ours / theirs, most, f" ({ours:.1f} s against {theirs:.1f} s)")
    yield Row(f"{name}: the envy that OR-Tools leaves", _envy(instance, cheapest))


def bids(n: int, m: int, random: np.random.Generator) -> Integers:
    """Each reviewer says yes (1) or maybe (2) to some 25 papers and no (5) to a tenth. The rest cost 3.

    Reviewers differ widely in keenness, and papers in popularity.
    """
    chance = np.minimum(random.lognormal(size=(n, 1)) * random.lognormal(size=m) * 10 / m, 0.9)
    draw = random.random((n, m))
    return np.select([draw < chance / 2, draw < chance, draw > 0.9], [1, 2, 5], 3)


def ratings(n: int, m: int, random: np.random.Generator) -> Integers:
    """Ratings from 1 to 5 on which reviewers largely agree, so that all want the same easy papers."""
    difficulty, harshness = random.uniform(1, 5, m), random.normal(0, 0.7, (n, 1))
    return np.rint(difficulty + harshness + random.normal(0, 0.7, (n, m))).clip(1, 5).astype(np.int64)


def least_cost_assignment(python: str, instance: bichores.Instance) -> tuple[float, Bundles]:
    """The CPU seconds that OR-Tools takes to build and solve the flow, and its assignment."""
    question = json.dumps([instance.tolist(), COPIES])
    run = subprocess.run([python, "-c", _FLOW], input=question, capture_output=True, text=True)
    if run.returncode:
        raise OSError(run.stderr.strip().rpartition("\n")[2] or f"exit status {run.returncode}")
    elapsed, bundles = json.loads(run.stdout)
    return elapsed, bundles


def with_equal_loads(
    costs: Callable[[int, int, np.random.Generator], Integers], n: int, m: int
) -> bichores.Instance:
    """Loads are held to the mean, rounded down and up."""
    matrix = costs(n, m, np.random.default_rng(0))
    return bichores.Instance(matrix, copies=COPIES, min_load=COPIES * m // n, max_load=-(-COPIES * m // n))


def _envy(instance: bichores.Instance, bundles: Bundles) -> str:
    cheapest = np.min([instance.bundle_costs(bundle) for bundle in bundles], axis=0)
    own = [instance.matrix[agent, bundle] for agent, bundle in enumerate(bundles)]
    envious = sum(costs.sum() - costs.max() > least for costs, least in zip(own, cheapest, strict=True))
    factor = bichores.check(instance, bundles).factor("ef1")
    return f"{envious:,} reviewers fall short of EF1, by a factor of at most {float(factor):.2f}"


def _at_most(measure: str, ratio: float, most: int, note: str = "") -> Row:
    return Row(measure, f"{ratio:.2f}{note}", f"at most {most}", ratio <= most)
