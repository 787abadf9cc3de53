"""A seeded search of a range that is too large for a census, among random instances with few types."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzz.harness.findings import Case
from fuzz.harness.shrinking import shrink
from fuzz.hunt.census import fastpath
from fuzz.hunt.census.assessment import Assessment
from fuzz.hunt.census.classes import Patterns, Space
from fuzz.hunt.census.confirmation import conclude
from fuzz.hunt.census.forecast import Forecast, in_classes
from fuzz.hunt.census.listed import ListedRange, space
from fuzz.hunt.census.tallies import Candidate, Tally
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Question
from fuzz.hunt.result import Coverage, HuntResult
from fuzz.hunt.runner import ShardedSearch, Status

Fingerprints = NDArray[np.uint64]
Sampled = tuple[Tally, NDArray[Any]]
"""A shard's tally, and the slots into which its classes fall. Merged, there is a flag for each slot."""

_SLOTS = 2**25
_DRAWS_IN_A_SHARD, _LARGEST_DRAW = 8, 128
_MOST_SECONDS_TO_SHRINK = 30


@dataclass(frozen=True)
class Sample(ShardedSearch[int, Sampled]):
    """A search whose shards are batches of random instances, without end. It has about `seconds` to run."""

    question: Question
    listed: ListedRange
    forecast: Forecast
    seed: int
    seconds: float

    def empty(self) -> Sampled:
        return Tally(), np.zeros(_SLOTS, bool)

    def shards(self) -> Iterable[int]:
        return count()

    def run(self, shard: int) -> Sampled:
        """It depends only on the seed and its number. The first are small, since instances may be slow."""
        question, rng = self.question, np.random.default_rng([self.seed, shard])
        where = space(question, int(rng.choice(question.agents)), int(rng.choice(question.chores)))
        size = min(1 + shard, 1 + self.listed.pace // (8 * _DRAWS_IN_A_SHARD), _LARGEST_DRAW)
        patterns = np.concatenate([drawn(where, size, rng) for _ in range(_DRAWS_IN_A_SHARD)])
        slots, firsts = np.unique(fingerprints(patterns, where) % np.uint64(_SLOTS), return_index=True)
        return Assessment(self.listed, patterns[firsts], hasty=True).tally(question.keep), slots

    def merge(self, earlier: Sampled, later: Sampled) -> Sampled:
        (tally, met), (more, slots) = earlier, later
        met[slots] = True
        return tally.plus(more, self.question.keep), met

    def status(self, tally: Sampled) -> Status:
        return Status(tally[0].examined.total(), None, tally[0].refuting.total())

    def is_settled(self, tally: Sampled) -> bool:
        return bool(tally[0].counterexamples) and not self.question.worst_name

    def prepare(self) -> None:
        if self.listed.is_compiled:
            fastpath.prepare(self.forecast.classes if self.forecast.exact else np.inf)

    def conclude(self, tally: Sampled, ended: bool, workers: Workers) -> HuntResult:
        """Only the first counterexample is kept, since the others may shrink to the same class."""
        kept, met = tally[0], int(np.count_nonzero(tally[1]))
        finds = kept.counterexamples[:1] + kept.worst
        seconds = min(self.seconds / 2, _MOST_SECONDS_TO_SHRINK) / max(1, len(finds))
        finds = tuple(workers.results(partial(shrunk, self.listed, seconds), finds))
        first = finds[: len(finds) - len(kept.worst)]
        refuting = Counter(each.size for each in first)
        kept = replace(kept, counterexamples=first, refuting=refuting, worst=finds[len(first) :])
        note = f"sampled with seed {self.seed}: at least {in_classes(met)}, in a range of "
        result = conclude(self.listed, kept, workers, Coverage.SAMPLED, note + self.forecast.size)
        return replace(result, classes=met, seed=self.seed, sizes={})


def shrunk(listed: ListedRange, seconds: float, candidate: Candidate) -> Candidate:
    """A simpler candidate within the range. A counterexample stays one, and a factor does not fall."""
    question = listed.question

    def as_good(case: Case) -> Candidate | None:
        rows, columns = set(map(tuple, case.costs)), set(zip(*case.costs, strict=True))
        if (case.n, case.m) not in question.sizes or max(map(max, rows)) >= len(listed.value_sets[0].values):
            return None
        if len(rows) > question.agent_types or len(columns) > question.chore_types:
            return None
        tally = Assessment(listed, np.array([case.costs], np.uint8), hasty=True).tally(keep=1)
        if candidate.factor is None:
            return next(iter(tally.counterexamples), None)
        rivals = (rival for rival in tally.worst if rival.value_sets == candidate.value_sets)
        return next((rival for rival in rivals if rival.height >= candidate.factor), None)

    simplest, _ = shrink(Case(list(map(list, candidate.pattern))), lambda case: bool(as_good(case)), seconds)
    return as_good(simplest) or candidate


def drawn(where: Space, size: int, rng: np.random.Generator) -> Patterns:
    """Patterns that mostly have few types, since uniformly random ones are almost never hard."""
    types = [where.agents.types, where.chores.types]
    types = [most if rng.random() < 0.1 else min(most, 1 + rng.geometric(0.35)) for most in types]
    tables = rng.binomial(where.grades - 1, rng.uniform(0.2, 0.9, (size, 1, 1)), (size, *types))
    agents = rng.integers(types[0], size=(size, where.agents.size, 1))
    chores = rng.integers(types[1], size=(size, 1, where.chores.size))
    return np.array(tables[np.arange(size).reshape(-1, 1, 1), agents, chores], np.uint8)


def fingerprints(patterns: Patterns, where: Space) -> Fingerprints:
    """A hash that is the same throughout a class, so that different ones prove different classes."""
    weights = where.weights or (1,)
    groups = np.array([[weights.index(weight) * where.grades + 1] for weight in weights], np.uint64)
    cells = _mixed(patterns.astype(np.uint64) + groups)
    for _ in range(2):
        rows, columns = cells.sum(axis=2, keepdims=True), cells.sum(axis=1, keepdims=True)
        cells = _mixed(cells + _mixed(rows) + columns)
    return np.asarray(cells.sum(axis=(1, 2)))


def _mixed(words: Fingerprints) -> Fingerprints:
    words = (words ^ words >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return words ^ words >> np.uint64(29)
