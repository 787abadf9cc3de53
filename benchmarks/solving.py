"""`solve` and `verify` on large arrays, against the cost of reading the array once."""

import json
import tracemalloc
from collections.abc import Iterator
from functools import partial

import bichores
from benchmarks.measure import Row, seconds
from bichores.files.writing import json_text
from bichores.model.exact import Integers

FAMILIES = ("uniform", "sparse", "skewed", "nested", "private-block")
AGENTS, CHORES = 1000, 100_000
REPEATS = 3


def rows() -> Iterator[Row]:
    worst: dict[str, tuple[float, str]] = {}
    inexact = []
    for family in FAMILIES:
        for k in 2, 5:
            case = f"{family}, k = {k}"
            costs = _costs(family, AGENTS, CHORES, k)
            reading = seconds(partial(costs.min, axis=0), 2 * REPEATS)
            lwz, auto = _solving(costs, "lwz"), _solving(costs, "auto")
            factor = bichores.solve(costs).efx_factor
            inexact += [case] * (factor > 1)
            yield Row(
                f"{case}: lwz / min, auto / lwz",
                f"{lwz / reading:.1f}, {auto / lwz:.1f} (lwz {lwz:.2f} s, auto's factor {factor})",
            )
            certificate = json_text(bichores.solve(costs, "lwz").certificate)
            ratios = {
                "lwz": lwz / reading,
                "auto": auto / lwz,
                "memory": _peak_bytes(costs) / costs.nbytes,
                "chores": lwz / _solving(_costs(family, AGENTS, CHORES // 10, k), "lwz"),
                "agents": lwz / _solving(_costs(family, AGENTS // 10, CHORES, k), "lwz"),
                "verify": seconds(partial(_verify, certificate), 2) / lwz,
                "size": 8 * len(certificate) / costs.size,
            }
            worst = {name: max((ratio, case), worst.get(name, (0, ""))) for name, ratio in ratios.items()}
    for name, measure, most in (
        ("lwz", "lwz at 1,000 x 100,000 / `costs.min(axis=0)`", 25),
        ("auto", "auto / lwz", 3),
        ("memory", "peak extra memory of auto / the input array", 1),
        ("chores", "ten times the chores, time ratio", 15),
        ("agents", "ten times the agents, time ratio", 15),
        ("verify", "parsing and verifying the certificate / lwz", 3),
    ):
        ratio, case = worst[name]
        yield Row(measure, f"{ratio:.2f} at worst ({case})", f"at most {most}", ratio <= most)
    yield Row("the certificate's size", f"{worst['size'][0]:.2f} bits a cell")
    yield Row(
        "auto is exactly EFX", f"not on {'; '.join(inexact)}" if inexact else "on all", "on all", not inexact
    )


def _costs(family: str, agents: int, chores: int, k: int) -> Integers:
    return bichores.generate(family, agents, chores, k).matrix


def _solving(costs: Integers, algorithm: str) -> float:
    return seconds(lambda: bichores.solve(costs, algorithm).bundles, REPEATS)


def _verify(certificate: str) -> None:
    if not bichores.verify(json.loads(certificate)):
        raise bichores.InternalError("a certificate of ours does not verify")


def _peak_bytes(costs: Integers) -> int:
    tracemalloc.start()
    try:
        bichores.solve(costs)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
