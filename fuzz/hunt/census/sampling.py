"""A seeded search of a range that is too large for a census.

Each round breeds instances of one size, and keeps those that come closest to refuting the conjecture: the
ones with the largest factor, and then those on which the compiled search took longest to find an allocation.
"""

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
from fuzz.hunt.census.classes import Patterns, Side, Space
from fuzz.hunt.census.compiled.jit import Integers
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
_GENERATIONS, _LARGEST_POPULATION, _SURVIVOR_ONE_IN = 24, 256, 8
_MOST_SECONDS_TO_SHRINK = 30


@dataclass(frozen=True)
class Sample(ShardedSearch[int, Sampled]):
    """A search whose shards are rounds of breeding, without end. It has about `seconds` to run."""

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
        """One round, which depends on nothing but the seed and its number."""
        question, rng = self.question, np.random.default_rng([self.seed, shard])
        where = space(question, int(rng.choice(question.agents)), int(rng.choice(question.chores)))
        # The first rounds are small, so that even slow instances give some result in time.
        affordable = max(_SURVIVOR_ONE_IN, self.listed.pace // (4 * _GENERATIONS))
        size = min(_SURVIVOR_ONE_IN * (1 + shard), affordable, _LARGEST_POPULATION)
        young = Population.random(where, size, rng)
        survivors, scores = young.chosen(np.empty(0, np.int64)), np.empty((0, 2))
        tally, seen = Tally(), np.empty(0, np.uint64)
        for _ in range(min(_GENERATIONS, 1 + shard)):
            prints, firsts = np.unique(fingerprints(young.patterns(), where), return_index=True)
            unseen = ~np.isin(prints, seen)
            young, seen = young.chosen(firsts[unseen]), np.concatenate([seen, prints[unseen]])
            assessment = Assessment(self.listed, young.patterns(), hasty=True)
            tally = tally.plus(assessment.tally(question.keep), question.keep)
            if self.is_settled((tally, seen)):
                break
            scores = np.concatenate([scores, np.column_stack([assessment.efforts, assessment.heights])])
            best = np.lexsort(scores.T)[::-1][: size // _SURVIVOR_ONE_IN]
            survivors, scores = survivors.joined(young).chosen(best), scores[best]
            young = survivors.offspring(size, rng)
        return tally, seen % np.uint64(_SLOTS)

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


@dataclass(frozen=True)
class Population:
    """Instances as a table of grades by type, with a type for each agent and each chore."""

    space: Space
    tables: Integers  # [instance, agent type, chore type]
    agents: Integers  # [instance, agent]
    chores: Integers  # [instance, chore]

    @classmethod
    def random(cls, where: Space, size: int, rng: np.random.Generator) -> "Population":
        """Some of the tables are mostly easy, and some mostly hard."""
        agent_types, chore_types = _few_types(where.agents, rng), _few_types(where.chores, rng)
        hardness = rng.uniform(0.2, 0.9, (size, 1, 1))
        tables = rng.binomial(where.grades - 1, hardness, (size, agent_types, chore_types))
        agents = rng.integers(agent_types, size=(size, where.agents.size))
        return cls(where, tables, agents, rng.integers(chore_types, size=(size, where.chores.size)))

    def patterns(self) -> Patterns:
        """The instances, with those of a type side by side where their order does not matter."""
        instances = np.arange(len(self.tables))[:, None, None]
        agents, chores = self.agents, self.chores
        if self.space.symmetric:
            agents = agents if self.space.weights else np.sort(agents)
            chores = np.sort(chores)
        return self.tables[instances, agents[:, :, None], chores[:, None, :]].astype(np.uint8)

    def chosen(self, indices: Integers) -> "Population":
        """The instances at these positions."""
        return Population(self.space, self.tables[indices], self.agents[indices], self.chores[indices])

    def joined(self, other: "Population") -> "Population":
        """These instances followed by the other's."""
        parts = ((self.tables, other.tables), (self.agents, other.agents), (self.chores, other.chores))
        return Population(self.space, *map(np.concatenate, parts))

    def offspring(self, size: int, rng: np.random.Generator) -> "Population":
        """Copies in which about one grade, one agent's type and two chores' types are drawn anew."""

        def varied(genes: Integers, choices: int, changes: int) -> Integers:
            redrawn = rng.random(genes.shape) < changes / (genes[0].size + changes)
            return np.where(redrawn, rng.integers(choices, size=genes.shape), genes)

        parents = self.chosen(rng.integers(len(self.tables), size=size))
        _, agent_types, chore_types = self.tables.shape
        tables, agents = varied(parents.tables, self.space.grades, 1), varied(parents.agents, agent_types, 1)
        return Population(self.space, tables, agents, varied(parents.chores, chore_types, 2))


def _few_types(side: Side, rng: np.random.Generator) -> int:
    """Mostly a few, since uniformly random instances are almost never hard; now and then all."""
    return side.types if rng.random() < 0.1 else min(side.types, 1 + int(rng.geometric(0.35)))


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
