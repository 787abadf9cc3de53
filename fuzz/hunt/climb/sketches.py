"""Instances with few types of agent and of chore: drawing them, and changing their shape."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from random import Random
from typing import Self

from fuzz.hunt.climb.compiled import MOST_BUNDLES, MOST_KINDS, TOP
from fuzz.hunt.question import Costs, Question


@dataclass(frozen=True)
class Sketch:
    """Agent i's cost for chore e is `table[agents[i]][chores[e]]`. The `height` is 0 until it is measured."""

    table: Costs
    agents: list[int]
    chores: list[int]
    height: float = 0.0

    @classmethod
    def of(cls, costs: Costs) -> Self:
        """The same costs, with equal rows as one type and equal columns as one kind."""
        columns = list(zip(*costs, strict=True))
        return cls(costs, list(map(costs.index, costs)), list(map(columns.index, columns))).tidied()

    @classmethod
    def random(cls, question: Question, n: int, m: int, dice: Random, top: int = TOP // 4) -> Self:
        """One with few types, since uniformly random instances are almost never hard."""
        assert question.domain
        types = min(n, question.agent_types, dice.choices([1, 2, 3, n], [2, 24, 5, 1])[0])
        kinds = min(m, question.chore_types, dice.choices([2, 3, 4, 5, 6, m], [3, 12, 22, 9, 3, 1])[0])
        if question.domain.name in ("any", "positive") or dice.random() < 0.5:
            table = [[dice.randint(1, top) for _ in range(kinds)] for _ in range(types)]
        else:
            easy = [[dice.random() < 0.5 for _ in range(kinds)] for _ in range(types)]
            table = question.domain.draw(easy, Fraction(dice.randint(11, 80), 10), dice)
        agents = dice.sample(_drawn(types, n, dice), n)  # Their order matters if their weights differ.
        if not question.domain.references:  # A user's own domain may expect the sizes of the range.
            table = question.domain.fit(table)
        return cls(table, agents, _drawn(kinds, m, dice)).tidied()

    @property
    def costs(self) -> Costs:
        """A row for each agent."""
        return [[self.table[row][kind] for kind in self.chores] for row in self.agents]

    @cached_property
    def size(self) -> tuple[int, int]:
        """The numbers of agents and of chores."""
        return len(self.agents), len(self.chores)

    @property
    def supply(self) -> list[int]:
        """How many chores there are of each kind."""
        return list(Counter(self.chores).values())

    @cached_property
    def shape(self) -> str:
        """How many agents and chores there are of each type, in an order that ignores their names."""
        return f"{sorted(Counter(self.agents).values())} {sorted(self.supply)}"

    def has_few_types(self, question: Question) -> bool:
        """Whether the question and the compiled tables allow so many."""
        return (
            len(self.table) <= question.agent_types
            and len(self.supply) <= min(question.chore_types, MOST_KINDS)
            and math.prod(copies + 1 for copies in self.supply) <= MOST_BUNDLES
        )

    def tidied(self) -> Self:
        """The same without the types and kinds that nobody has, and with each kind's chores side by side."""
        rows, kinds = sorted(set(self.agents)), sorted(set(self.chores))
        table = [[self.table[row][kind] for kind in kinds] for row in rows]
        return type(self)(table, list(map(rows.index, self.agents)), sorted(map(kinds.index, self.chores)))

    def enlarged(self) -> Self:
        """A multiple whose costs leave room for fine steps, or a rounding if they are too large."""
        greatest = max(1, *map(max, self.table))
        scale = Fraction(TOP, greatest) if greatest > TOP else max(1, TOP // 4 // greatest)
        return replace(self, table=[[math.ceil(cost * scale) for cost in row] for row in self.table])

    def reshaped(self, n: int, m: int, dice: Random) -> Self:
        """A near relative of this size, in which a type may be split in two, or some members change type."""
        agents, chores = _resized(self.agents, n, dice), _resized(self.chores, m, dice)
        # Every row and column is doubled, so that adding 1 to a type splits it off beside its original.
        table = [[cost for cost in row for _ in range(2)] for row in self.table for _ in range(2)]
        agents, chores = [2 * row for row in agents], [2 * kind for kind in chores]
        for _ in range(dice.choice([0, 1, 1, 1, 2, 2, 3])):
            members = agents if dice.random() < 0.25 else chores
            old = dice.choice(members)
            new = old | 1 if dice.random() < 0.4 else dice.choice(members)
            for _ in range(dice.choice([1, dice.randint(1, members.count(old)), members.count(old)])):
                members[members.index(old)] = new
        return type(self)(table, agents, chores).tidied()


def _drawn(types: int, size: int, dice: Random) -> list[int]:
    """The types of so many members. Hard instances tend to be regular, so types often have equal numbers."""
    members = list(range(types))
    regular = list(range(dice.choice([types, dice.randint(1, types)])))
    if dice.random() < 0.7:
        members += regular * ((size - types) // len(regular))
    return members + dice.choices(range(types), k=size - len(members))


def _resized(members: Sequence[int], size: int, dice: Random) -> list[int]:
    """The types of so many members: some of these, in their order, or all of them and some copies."""
    kept = sorted(dice.sample(range(len(members)), min(size, len(members))))
    return [members[place] for place in kept] + dice.choices(members, k=size - len(kept))
