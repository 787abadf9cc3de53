"""One input for the code under test."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from bichores import Instance

Matrix = list[list[int]]


@dataclass(frozen=True)
class Case:
    """An instance, and the suite of invariants to put it through.

    `owners[e]` holds chore e in an arbitrary allocation. `seed` decides what else a suite has to
    choose, such as a renaming.
    """

    suite: str
    costs: Matrix
    weights: list[int] = field(default_factory=list)
    conflicts: list[tuple[int, int]] = field(default_factory=list)
    owners: list[int] = field(default_factory=list)
    seed: int = 0

    @property
    def n(self) -> int:
        return len(self.costs)

    @property
    def m(self) -> int:
        return len(self.costs[0])

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.costs, conflicts=self.conflicts)

    @cached_property
    def bundles(self) -> Matrix:
        return [[e for e, owner in enumerate(self.owners) if owner == agent] for agent in range(self.n)]

    def restricted_to(self, agents: list[int], chores: list[int]) -> "Case":
        """Only these agents and chores, in this order. The first agent takes what has lost its owner."""
        row, column = ({old: new for new, old in enumerate(kept)} for kept in (agents, chores))
        return replace(
            self,
            costs=[[self.costs[i][e] for e in chores] for i in agents],
            weights=[self.weights[i] for i in agents if self.weights],
            conflicts=[(row[i], column[e]) for i, e in self.conflicts if i in row and e in column],
            owners=[row.get(self.owners[e], 0) for e in chores if self.owners],
        )
