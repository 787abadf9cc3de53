"""The oracle's engines on large and on hard instances. A row is met only by the right answer, in time."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import bichores
import oracle
from benchmarks.measure import Row

LIMIT = 30
ENGINES = ("auto", "cbc", "highs", "enumerate")

# He and Tao, arXiv:2606.08872, Theorems 2 and 1.
NO_EFX_WITH_PO = 2 * [[4] * 3 + [1] * 3 + [4] * 3] + 2 * [[4] * 6 + [1] * 3]
NO_EFX = 2 * [[20] * 3 + [1] * 5 + [7] * 5] + 2 * [[20] * 3 + [7] * 5 + [1] * 5]


def rows() -> Iterator[Row]:
    """Five questions, each on every engine that takes it."""
    wide = bichores.generate("uniform", 30, 300, k=4).tolist()
    bundles = list(bichores.solve(wide, "lwz").bundles.values())
    medium = bichores.generate("uniform", 10, 40, k=4).tolist()
    for engine in ENGINES:
        oracle.find([[1, 2], [2, 1]], "efx", engine=engine)  # Loading a solver is not timed.

    def certifies(engine: str) -> bool:
        return oracle.pareto_improvement(wide, bundles, engine=engine, time_limit=LIMIT) is None

    def finds(costs: list[list[int]], claim: str, engine: str) -> bool:
        found = oracle.find(costs, claim, engine=engine, time_limit=LIMIT).value
        return found is not None and bool(bichores.check(costs, found).holds(claim))

    def refutes(costs: list[list[int]], claim: str, engine: str) -> bool:
        return oracle.find(costs, claim, engine=engine, time_limit=LIMIT).value is None

    yield _timed("Confirm PO, 30 x 300", certifies, ENGINES[:3])
    yield _timed("Find EFX, 10 x 40", partial(finds, medium, "efx"), ENGINES[:3])
    yield _timed("Find EFX and PO, 30 x 300", partial(finds, wide, "efx & po"), ENGINES[:1])
    yield _timed("No EFX and PO, 4 x 9", partial(refutes, NO_EFX_WITH_PO, "efx & po"), ENGINES)
    yield _timed("No EFX, 4 x 13", partial(refutes, NO_EFX, "efx"), ENGINES)


def _timed(question: str, is_right: Callable[[str], bool], engines: tuple[str, ...]) -> Row:
    results, met = [], True
    for engine in engines:
        start = time.perf_counter()
        try:
            fault = "" if is_right(engine) else "wrong answer"
        except oracle.Undecided:
            fault = "undecided"
        results.append(f"{engine} {fault or f'{time.perf_counter() - start:.2f} s'}")
        met &= not fault
    return Row(question, ", ".join(results), f"under {LIMIT} s", met)
