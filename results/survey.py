"""Settle which fairness notions imply which, one size after another.

At each size the sieve looks for counterexamples, and each one is tried against every pair. A pair that is
left is hunted over all real costs, unless it follows from two that hold. Each hunt's outcome is added to
results/map-hunts.jsonl, so a run goes on from where an earlier one stopped.
"""

import json
import sys
from collections import defaultdict
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from atlas import ROOT, sizes_within
from sieve import Offence, Sieve

from fuzz.hunt import hunt
from oracle import Oracle
from oracle.notions import NOTIONS

NAMES = [
    *("ef", "efx", "efx+", "ef1", "ef2", "tefx", "eef", "eefx", "eef1", "mefs", "mxs", "m1s"),
    *("prop", "propx", "propx+", "prop1", "gmms", "pmms", "mms", "eq", "eqx", "eq1"),
]

# The most chores for each number of agents.
SIEVED = {2: 9, 3: 9}
HUNTED = {2: 9, 3: 7}
HUNTED_WITH_RIVALS = {2: 7, 3: 5}

Pair = tuple[str, str]


class Hunts:
    """The hunts so far, which are kept in a file."""

    def __init__(self, path: Path = ROOT / "results" / "map-hunts.jsonl") -> None:
        self._path = path
        lines = path.read_text(encoding="utf-8").split("\n")[:-1] if path.exists() else []
        self._outcomes = {tuple(asked): outcome for *asked, outcome in map(json.loads, lines)}

    def outcome(self, pair: Pair, n: int, m: int, worst: bool = False) -> Any:
        """True if the implication is proved, a counterexample, or None. With `worst`, the largest factor."""
        asked = (*pair, n, m, worst)
        if asked not in self._outcomes:
            print(f"{pair[0]} -> {pair[1]} at {n}x{m}", file=sys.stderr)
            self._outcomes[asked] = _worst(pair, n, m) if worst else _settled(pair, n, m)
            with self._path.open("a", encoding="utf-8") as file:
                file.write(json.dumps([*asked, self._outcomes[asked]], separators=(",", ":")) + "\n")
        return self._outcomes[asked]


def _settled(pair: Pair, n: int, m: int) -> Any:
    with TemporaryDirectory() as folder:
        result = hunt(" -> ".join(pair), agents=n, chores=m, costs="any", certificate=Path(folder, "proof"))
    if result.basis != "proof":
        return None
    return result.holds or [result.counterexamples[0].costs, result.counterexamples[0].bundles]


def _worst(pair: Pair, n: int, m: int) -> Any:
    found = hunt(" -> ".join(pair), agents=n, chores=m, costs="any", worst=pair[1]).to_dict()["worst"]
    return {key: found.get(key) for key in ("factor", "at_most", "limit", "costs", "bundles")}


class Survey:
    """What is known of each ordered pair of notions.

    Attributes:
        counterexamples: The smallest that was found for each pair that fails.
        proved: For each pair and number of agents, the most chores up to which it is proved at every size.
    """

    def __init__(self, hunts: Hunts, names: list[str] = NAMES, limits: dict[int, int] = SIEVED) -> None:
        self.names, self._hunts = names, hunts
        self.counterexamples: dict[Pair, Offence] = {}
        self.proved: dict[Pair, dict[int, int]] = defaultdict(dict)
        self.fails_for_two: set[Pair] = set()
        for n, m in sizes_within(limits):
            self._sift(n, m)
            self._hunt(n, m)

    def _open(self, n: int) -> list[Pair]:
        """A pair that fails for three agents may yet hold for two."""
        failing = self.fails_for_two if n == 2 else self.counterexamples
        return [(a, b) for a, b in permutations(self.names, 2) if (a, b) not in failing]

    def _sift(self, n: int, m: int) -> None:
        sieve = Sieve(n, m)
        found = {pair: offence for pair in self._open(n) if (offence := sieve.offence(*pair))}
        for pair in sorted(found, key=lambda pair: _plainness(found[pair])):
            if pair in self._open(n):
                self._add(pair, found[pair])

    def _add(self, pair: Pair, offence: Offence) -> None:
        """Let the oracle judge it by every notion, since it is likely to refute other pairs too."""
        judge, n = Oracle(offence.costs), len(offence.costs)
        met = {name for name in self.names if judge.check(offence.bundles, name).value is None}
        refuted = [(a, b) for a, b in self._open(n) if a in met and b not in met]
        if pair not in refuted:
            raise AssertionError(f"{offence} does not refute {pair}")
        for each in refuted:
            self.counterexamples.setdefault(each, offence)
        self.fails_for_two.update(refuted if n == 2 else ())

    def _hunt(self, n: int, m: int) -> None:
        """Pairs with no notion between them come first, since the others follow from those."""
        pairs, holding = dict.fromkeys(self._open(n)), set[Pair]()

        def effort(pair: Pair) -> tuple[int, int]:
            between = sum((pair[0], c) in pairs and (c, pair[1]) in pairs for c in self.names)
            return between, _quantifiers(pair)

        for pair in sorted(pairs, key=effort):
            limit = (HUNTED_WITH_RIVALS if _quantifiers(pair) else HUNTED)[n]
            is_next = self.proved[pair].get(n, 0) == m - 1
            if m > limit or not is_next or pair in holding or pair not in self._open(n):
                continue
            if (outcome := self._hunts.outcome(pair, n, m)) is True:
                holding = closure(holding | {pair})
            elif outcome:
                self._add(pair, Offence(*outcome))
        for pair in holding:
            if self.proved[pair].get(n, 0) == m - 1:
                self.proved[pair][n] = m


def closure(pairs: set[Pair]) -> set[Pair]:
    """The implications with all that follow from them."""
    while more := {(a, d) for a, b in pairs for c, d in pairs if b == c and a != d} - pairs:
        pairs = pairs | more
    return pairs


def _quantifiers(pair: Pair) -> int:
    return sum(NOTIONS[name].quantifier is not None for name in pair)


def _plainness(offence: Offence) -> tuple[int, ...]:
    """Positive costs come first, so that zeros stand only where they are needed."""
    costs = [cost for row in offence.costs for cost in row]
    return not all(map(any, offence.costs)), 0 in costs, max(costs), sum(costs)
