"""The oracle on large and on hard instances. A row is met only by the right answer, in time."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import bichores
import oracle
from benchmarks.measure import Row
from oracle.definitions import efx_factor

LIMIT = 30
SOLVERS = {"cbc": "CBC", "highs": "HiGHS"}
ENGINES = {**SOLVERS, "enumerate": "enumeration"}

# He and Tao, arXiv:2606.08872, Theorems 2 and 1.
NO_EFX_WITH_PO = 2 * [[4] * 3 + [1] * 3 + [4] * 3] + 2 * [[4] * 6 + [1] * 3]
NO_EFX = 2 * [[20] * 3 + [1] * 5 + [7] * 5] + 2 * [[20] * 3 + [7] * 5 + [1] * 5]


def rows() -> Iterator[Row]:
    """Four questions, each on every engine that takes it."""
    wide = bichores.generate("uniform", 30, 300, k=4).tolist()
    bundles = list(bichores.solve(wide, "lwz").bundles.values())
    medium = bichores.generate("uniform", 10, 40, k=4).tolist()

    def certifies(engine: str) -> bool:
        return oracle.pareto_improvement(wide, bundles, engine=engine, time_limit=LIMIT) is None

    def finds(engine: str) -> bool:
        found = oracle.find_efx(medium, engine=engine, time_limit=LIMIT)
        return found is not None and efx_factor(medium, found) == 1

    def refutes(costs: list[list[int]], pareto_optimal: bool, engine: str) -> bool:
        return oracle.find_efx(costs, pareto_optimal, engine=engine, time_limit=LIMIT) is None

    yield from _timed("Certify PO, 30 x 300", certifies, SOLVERS)
    yield from _timed("Find EFX, 10 x 40", finds, SOLVERS)
    yield from _timed("Prove no EFX with PO, 4 x 9, k = 4", partial(refutes, NO_EFX_WITH_PO, True), ENGINES)
    yield from _timed("Prove no EFX, 4 x 13", partial(refutes, NO_EFX, False), ENGINES)


def _timed(question: str, is_right: Callable[[str], bool], engines: dict[str, str]) -> Iterator[Row]:
    for engine, name in engines.items():
        start = time.perf_counter()
        try:
            fault = "" if is_right(engine) else "wrong answer"
        except oracle.Undecided:
            fault = "undecided"
        elapsed = time.perf_counter() - start
        met = not fault and elapsed < LIMIT
        yield Row(f"{question}, by {name}", fault or f"{elapsed:.2f} s", f"under {LIMIT} s", met)
