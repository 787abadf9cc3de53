"""An allocation with a price on every chore: the paper's {1, k}-payment equilibrium."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from bichores.model.allocation import Bundles, Transfer
from bichores.model.bits import AgentSet
from bichores.model.bivalued import Bivalued
from bichores.model.exact import Integers, integer_type

Chores = dict[int, None]
"""A set that keeps its order, so that every run makes the same choices."""


class Market:
    """Who holds which chores at the low price, and which at the high price.

    A raised agent is paid the high price for easy chores and holds no others. Everybody else is paid
    exactly its cost. A chore is MPB (of minimum pain per buck) for an agent who would be paid so.
    It offers what `envy.Holdings` describes.
    """

    def __init__(
        self, costs: Bivalued, bundles: Bundles, raised: AgentSet = 0, scales: Sequence[int] | None = None
    ) -> None:
        self.costs = costs
        self.n = len(bundles)
        self.scales = scales or [1] * self.n
        self.low: list[Chores] = [{} for _ in bundles]
        self.high: list[Chores] = [{} for _ in bundles]
        self.raised = raised
        self._type = _type_for(costs.high * (costs.easy.m + 1), self.n)
        for agent, bundle in enumerate(bundles):
            if bundle and not self.is_raised(agent):
                self.low[agent] = dict.fromkeys(costs.easy.among(agent, bundle))
            self.high[agent] = dict.fromkeys(chore for chore in bundle if chore not in self.low[agent])

    def bundle(self, agent: int) -> list[int]:
        return [*self.low[agent], *self.high[agent]]

    def bundles(self) -> Bundles:
        return [sorted(self.bundle(agent)) for agent in range(self.n)]

    def is_raised(self, agent: int) -> bool:
        return self.raised >> agent & 1 == 1

    def earning(self, agent: int) -> int:
        return len(self.low[agent]) * self.costs.low + len(self.high[agent]) * self.costs.high

    def earning_but_one(self, agent: int) -> int:
        """The earning without the dearest chore."""
        dearest = self.costs.high if self.high[agent] else self.costs.low
        return max(self.earning(agent) - dearest, 0)

    def own_costs(self, agent: int) -> tuple[int, int, int]:
        low, high = self.low[agent], self.high[agent]
        hardest = self.costs.high if high and not self.is_raised(agent) else self.costs.low
        easiest = self.costs.low if low else hardest
        total = len(low) * easiest + len(high) * hardest
        return (total, total - easiest, total - hardest) if total else (0, 0, 0)

    def costs_of(self, chores: list[int]) -> Integers:
        costs = self.costs
        easy = costs.easy.counts(chores).astype(self._type, copy=False)
        return len(chores) * costs.high - easy * (costs.high - costs.low)  # type: ignore[no-any-return]

    def floors(self, scales: list[int]) -> Integers:
        """No bundle costs an agent less than its price, or 1/k of that if the agent is raised."""
        costs, agents = self.costs, range(self.n)
        least = min(self.earning(agent) * scales[agent] for agent in agents)
        floors = [least * costs.low // costs.high if self.is_raised(agent) else least for agent in agents]
        return np.array(floors, _type_for(costs.high * (costs.easy.m + 1) * max(scales), self.n))

    def mpb_chores(self, giver: int, taker: int, *, high: bool) -> list[int]:
        """The giver's high or low chores that are MPB for the taker."""
        chores = self.high[giver] if high else self.low[giver]
        if high == self.is_raised(taker):  # This is the price that the taker is paid for an easy chore.
            return list(self.costs.easy.among(taker, chores))
        return list(chores) if high else []

    def move(self, chore: int, giver: int, taker: int) -> Transfer:
        holdings = self.low if chore in self.low[giver] else self.high
        del holdings[giver][chore]
        holdings[taker][chore] = None
        return Transfer(chore, giver, taker)

    def raise_prices(self, agents: Iterable[int]) -> None:
        for agent in agents:
            self.high[agent] |= self.low[agent]
            self.low[agent] = {}
            self.raised |= 1 << agent


def _type_for(largest: int, n: int) -> np.dtype[Any]:
    """The shortest type for such costs. Sums over the agents must fit, and numpy adds int32 in int64."""
    return np.dtype(np.int32) if largest < 2**31 else integer_type(largest * 4 * n)
