"""`solve` and `verify` on bivalued costs, mostly against the time that it takes to read the matrix once."""

import json
import random
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import bichores
from benchmarks.measure import Row, seconds
from bichores.files.writing import json_text
from bichores.model.exact import Integers

FAMILIES = ("uniform", "sparse", "skewed", "nested", "private-block")
AGENTS, CHORES = 1000, 100_000
REPEATS = 3

_SIZE = f"{AGENTS:,} agents and {CHORES:,} chores"
_TARGETS = {
    "lwz": (f"`lwz` on {_SIZE}, in readings of the matrix (`costs.min(axis=0)`)", 10),
    "fortran": ("The same for a matrix in Fortran order", 10),
    "auto": ("Time of `auto` / time of `lwz`", 3),
    "memory": ("Extra memory of `auto` / size of the matrix", 1),
    "chores": ("Time of `lwz` for ten times the chores", 15),
    "agents": ("Time of `lwz` for ten times the agents", 15),
    "verify": ("Time to read and verify the certificate / time of `lwz`", 3),
}


def rows() -> Iterator[Row]:
    measured = {f"{family}, k = {k}": _ratios(family, k) for family in FAMILIES for k in (2, 5)}
    for key, (measure, most) in _TARGETS.items():
        (best, _), *_, (worst, case) = sorted((ratios[key], case) for case, ratios in measured.items())
        yield Row(measure, f"{best:.2f} to {worst:.2f} (highest on {case})", f"at most {most}", worst <= most)
    exact = sum(ratios["factor"] == 1 for ratios in measured.values())
    yield Row(
        "Instances on which `auto` is exactly EFX",
        f"{exact} of {len(measured)}",
        "all",
        exact == len(measured),
    )
    yield _futile_search()
    yield _many_weights()
    yield _small_instances()


def peak_bytes(work: Callable[[], object]) -> int:
    """The most memory that the work allocates at one time."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _ratios(family: str, k: int) -> dict[str, float]:
    costs = _costs(family, AGENTS, CHORES, k)
    fortran, lwz = np.asfortranarray(costs), _solving(costs, "lwz")
    certificate = json_text(bichores.solve(costs, "lwz").certificate)
    return {
        "lwz": lwz / _reading(costs),
        "fortran": _solving(fortran, "lwz") / _reading(fortran),
        "auto": _solving(costs, "auto") / lwz,
        "memory": peak_bytes(partial(bichores.solve, costs)) / costs.nbytes,
        "chores": lwz / _solving(_costs(family, AGENTS, CHORES // 10, k), "lwz"),
        "agents": lwz / _solving(_costs(family, AGENTS // 10, CHORES, k), "lwz"),
        "verify": seconds(partial(_verify, certificate), 2) / lwz,
        "factor": float(bichores.solve(costs).efx_factor),
    }


def _futile_search() -> Row:
    costs = _costs("sparse", 8000, 20_000, 4)
    ratio = _solving(costs, "auto") / _solving(costs, "lwz")
    measure = "Time of `auto` / time of `lwz` where the search for EFX fails (sparse, 8,000 x 20,000, k = 4)"
    return Row(measure, f"{ratio:.2f}", "at most 3", ratio <= 3)


def _many_weights() -> Row:
    def solving(agents: int) -> float:
        weights = np.random.default_rng(0).uniform(0.5, 2, agents).tolist()
        return seconds(partial(bichores.solve, _costs("uniform", agents, 2000, 3), weights=weights), REPEATS)

    ratio = solving(1000) / solving(100)
    return Row(
        "Time for ten times the agents, each with a weight of their own",
        f"{ratio:.2f}",
        "at most 15",
        ratio <= 15,
    )


def _small_instances() -> Row:
    dice = random.Random(0)
    sizes = [(dice.randint(2, 6), dice.randint(6, 16), dice.choice((2, 3, 5))) for _ in range(500)]
    tables = [bichores.generate("uniform", *size, seed).tolist() for seed, size in enumerate(sizes)]
    rate = len(tables) / seconds(lambda: list(map(bichores.solve, tables)), REPEATS)
    return Row("Instances of up to 6 agents and 16 chores, solved and checked", f"{rate:,.0f} a second")


def _costs(family: str, agents: int, chores: int, k: int) -> Integers:
    return bichores.generate(family, agents, chores, k).matrix


def _reading(costs: Integers) -> float:
    return seconds(partial(costs.min, axis=0), 2 * REPEATS)


def _solving(costs: Integers, algorithm: str) -> float:
    return seconds(lambda: bichores.solve(costs, algorithm).bundles, REPEATS)


def _verify(certificate: str) -> None:
    if not bichores.verify(json.loads(certificate)):
        raise bichores.InternalError("a certificate of ours does not verify")
