"""Assigning reviewers under load limits, against one minimum-cost assignment by HiGHS."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import highspy
import numpy as np

import bichores
from benchmarks.measure import Row, seconds
from benchmarks.solving import peak_bytes
from bichores.model.allocation import Bundles
from bichores.model.exact import Integers

REVIEWERS, PAPERS, COPIES = 1000, 5000, 3
_SMALLER = 316, 1582
"""A tenth of the cells, in the same shape."""


def rows() -> Iterator[Row]:
    for name, costs in ("Bids", bids), ("Ratings", ratings):
        large, small = with_equal_loads(costs, REVIEWERS, PAPERS), with_equal_loads(costs, *_SMALLER)
        start = time.perf_counter()
        result = bichores.solve(large)
        ours = time.perf_counter() - start
        theirs, cheapest = least_cost_assignment(large)
        yield _at_most(
            f"{name} of {REVIEWERS:,} reviewers on {PAPERS:,} papers, {COPIES} reviews each and equal loads: "
            "time of `solve` / time of HiGHS",
            ours / theirs,
            5,
            f" ({ours:.1f} s against {theirs:.1f} s)",
        )
        yield Row(f"{name}: the envy that `solve` leaves", _envy(large, result.report.positions))
        yield Row(f"{name}: the envy that HiGHS leaves", _envy(large, cheapest))
        longer = ours / seconds(partial(bichores.solve, small))
        yield _at_most(f"{name}: time for ten times the cells", longer, 20)
        larger = peak_bytes(partial(bichores.solve, large)) / peak_bytes(partial(bichores.solve, small))
        yield _at_most(f"{name}: memory for ten times the cells", larger, 10)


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


def least_cost_assignment(instance: bichores.Instance) -> tuple[float, Bundles]:
    """The seconds that HiGHS takes on the linear program, whose optimum is integral, and that optimum."""
    n, m = instance.n, instance.m
    cells = np.arange(n * m)
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = n * m, n + m
    program.col_cost_ = instance.matrix.ravel().astype(float)
    program.col_lower_, program.col_upper_ = np.zeros(n * m), np.ones(n * m)
    program.row_lower_ = np.concatenate((instance.min_load or [0] * n, instance.copies or [1] * m))
    program.row_upper_ = np.concatenate((instance.max_load or [m] * n, instance.copies or [1] * m))
    program.a_matrix_.start_ = 2 * np.arange(n * m + 1)
    program.a_matrix_.index_ = np.column_stack((cells // m, n + cells % m)).ravel()
    program.a_matrix_.value_ = np.ones(2 * n * m)
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")  # It removes nothing here, and only takes time.
    highs.passModel(program)
    elapsed = seconds(highs.run)
    held = np.reshape(highs.getSolution().col_value, (n, m)) > 0.5
    return elapsed, [row.nonzero()[0].tolist() for row in held]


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
