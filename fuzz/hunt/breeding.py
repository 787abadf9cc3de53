"""Structured instances that can be varied and recognised in bulk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fuzz.hunt.kernel.jit import Integers
from fuzz.hunt.space import Patterns, Side, Space

Fingerprints = NDArray[np.uint64]


@dataclass(frozen=True)
class Brood:
    """Instances as a table of grades by type, with a type for each agent and each chore."""

    tables: Integers  # [instance, agent type, chore type]
    agents: Integers  # [instance, agent]
    chores: Integers  # [instance, chore]
    grades: int

    @classmethod
    def random(cls, space: Space, count: int, rng: np.random.Generator) -> "Brood":
        agent_types, chore_types = _few_types(space.agents, rng), _few_types(space.chores, rng)
        # Some tables are mostly easy and some mostly hard.
        tables = rng.binomial(
            space.grades - 1, rng.uniform(0.2, 0.9, (count, 1, 1)), (count, agent_types, chore_types)
        )
        agents = rng.integers(agent_types, size=(count, space.agents.size))
        return cls(tables, agents, rng.integers(chore_types, size=(count, space.chores.size)), space.grades)

    def patterns(self) -> Patterns:
        instances = np.arange(len(self.tables))[:, None, None]
        agents, chores = np.sort(self.agents)[:, :, None], np.sort(self.chores)[:, None, :]
        return self.tables[instances, agents, chores].astype(np.uint8)

    def chosen(self, indices: Integers) -> "Brood":
        return Brood(self.tables[indices], self.agents[indices], self.chores[indices], self.grades)

    def joined(self, other: "Brood") -> "Brood":
        parts = ((self.tables, other.tables), (self.agents, other.agents), (self.chores, other.chores))
        tables, agents, chores = map(np.concatenate, parts)
        return Brood(tables, agents, chores, self.grades)

    def offspring(self, count: int, rng: np.random.Generator) -> "Brood":
        """Copies in which about one grade, one agent's type and two chores' types are drawn anew."""

        def varied(genes: Integers, choices: int, changes: int) -> Integers:
            redrawn = rng.random(genes.shape) < changes / (genes[0].size + changes)
            return np.where(redrawn, rng.integers(choices, size=genes.shape), genes)

        parents = self.chosen(rng.integers(len(self.tables), size=count))
        _, agent_types, chore_types = self.tables.shape
        tables, agents = varied(parents.tables, self.grades, 1), varied(parents.agents, agent_types, 1)
        return Brood(tables, agents, varied(parents.chores, chore_types, 2), self.grades)


def _few_types(side: Side, rng: np.random.Generator) -> int:
    """Mostly a few, since uniformly random instances are almost never hard; now and then all."""
    return side.types if rng.random() < 0.1 else min(side.types, 1 + int(rng.geometric(0.35)))


def fingerprints(patterns: Patterns) -> Fingerprints:
    """A hash that renaming leaves unchanged, so that different ones prove different classes."""
    cells = _mixed(patterns.astype(np.uint64) + np.uint64(1))
    for _ in range(2):
        rows, columns = cells.sum(axis=2, keepdims=True), cells.sum(axis=1, keepdims=True)
        cells = _mixed(cells + _mixed(rows) + columns)
    return np.asarray(cells.sum(axis=(1, 2)))


def _mixed(words: Fingerprints) -> Fingerprints:
    words = (words ^ words >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return words ^ words >> np.uint64(29)
