"""Small counterexamples to implications, found by judging every small row of costs under every allocation.

Apart from equitability, whether an agent passes a notion depends on its own row alone. So it is enough to
judge the first agent, and to piece an instance together from one row for each agent. This is only advice:
the oracle judges each instance by the definitions before the map uses it.
"""

import math
from collections import defaultdict
from itertools import combinations_with_replacement, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MOST_CELLS, GREATEST_COST = 6_000_000, 12
FEW_VALUES = 4  # Where only so few fit, 0 gives way to one more positive cost.

Array = NDArray[Any]


class Offence(NamedTuple):
    """An instance and an allocation."""

    costs: list[list[int]]
    bundles: list[list[int]]


class Sieve:
    """The first agent's verdicts, for two or three agents. Rows are sorted, and the plainest come first."""

    def __init__(self, n: int, m: int) -> None:
        top = max(c for c in range(GREATEST_COST + 1) if math.comb(c + m, m) * n**m <= MOST_CELLS)
        values = range(top + 1) if top > FEW_VALUES else range(1, top + 2)
        rows = combinations_with_replacement(values, m)
        self.rows = sorted(rows, key=lambda row: (not any(row), 0 in row, max(row), sum(row)))
        self.owners = list(product(range(n), repeat=m))
        self.passes = _verdicts(np.array(self.rows, np.int16), np.array(self.owners), n)
        self._with_sizes: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for number, owners in enumerate(self.owners):
            self._with_sizes[tuple(map(owners.count, range(n)))].append(number)

    def offence(self, premise: str, claim: str) -> Offence | None:
        """The plainest instance in which all pass the premise and the first agent fails the claim."""
        if not {premise, claim} <= self.passes.keys():
            return None
        passing, found = self.passes[premise], []
        failing = passing & ~self.passes[claim]
        for sizes in self._with_sizes if failing.any() else ():
            # Each agent sees the bundles in turn, starting with its own.
            seen = [sizes[i:] + sizes[:i] for i in range(len(sizes))]
            picks = [self._first(passing if i else failing, view) for i, view in enumerate(seen)]
            if all(picks):
                found.append((max(filter(None, picks)), sizes, list(filter(None, picks))))
        return self._pieced_together(*min(found)[1:]) if found else None

    def _first(self, wanted: Array, sizes: tuple[int, ...]) -> tuple[int, int] | None:
        allocations = self._with_sizes[sizes]
        row, column = divmod(int(wanted[:, allocations].argmax()), len(allocations))
        return (row, allocations[column]) if wanted[row, allocations[column]] else None

    def _pieced_together(self, sizes: tuple[int, ...], picks: list[tuple[int, int]]) -> Offence:
        costs = []
        for i, (row, allocation) in enumerate(picks):
            holders = [(owner + i) % len(sizes) for owner in self.owners[allocation]]
            costs.append([cost for _, cost in sorted(zip(holders, self.rows[row], strict=True))])
        return Offence(costs, [list(range(sum(sizes[:i]), sum(sizes[: i + 1]))) for i in range(len(sizes))])


def _verdicts(rows: Array, owners: Array, n: int) -> dict[str, Array]:
    """For each notion, whether each row of costs passes under each allocation. Bundles are bit masks."""
    m = rows.shape[1]
    mine, *others = ((owners == i) @ (1 << np.arange(m)) for i in range(n))
    is_held = (np.arange(2**m)[:, None] >> np.arange(m) & 1).astype(bool)
    held = rows[:, None, :] * is_held
    total, dearest = held.sum(axis=2, dtype=np.int16), held.max(axis=2)
    cheapest = np.where(is_held, held, dearest[..., None]).min(axis=2)
    dropped = {
        "": 0,
        "1": dearest,
        "x": cheapest,
        "x+": np.where(held > 0, held, dearest[..., None]).min(axis=2),
        "2": np.sort(held, axis=2)[..., -2:].sum(axis=2, dtype=np.int16),
    }
    loads = {ending: (total - cost)[:, mine] for ending, cost in dropped.items()}
    own, envied = loads[""], np.min([total[:, other] for other in others], axis=0)
    passes = {f"ef{ending}": load <= envied for ending, load in loads.items()}
    passes |= {f"prop{ending}": n * loads[ending] <= total[:, -1:] for ending in ("", "1", "x", "x+")}
    passes["tefx"] = (total - 2 * cheapest)[:, mine] <= envied

    share = np.max([total[:, bundle] for bundle in (mine, *others)], axis=0).min(axis=1, keepdims=True)
    in_two, least_envied = total.copy(), np.zeros_like(total)
    for bundle in range(2**m):
        parts = np.flatnonzero(np.arange(2**m) & ~bundle == 0)
        in_two[:, bundle] = np.maximum(total[:, parts], total[:, bundle - parts]).min(axis=1)
        least_envied[:, bundle] = envied[:, mine == bundle].max(axis=1)
    passes["mms"] = own <= share
    passes["pmms"] = np.all([own <= in_two[:, mine | other] for other in others], axis=0)
    passes["gmms"] = passes["mms"] & passes["pmms"]
    for ending, name in {"": "mefs", "1": "m1s", "x": "mxs"}.items():
        passes[f"eef{ending}"] = loads[ending] <= least_envied[:, mine]
        passes[name] = own <= (own * passes[f"ef{ending}"]).max(axis=1, keepdims=True)
    return passes
