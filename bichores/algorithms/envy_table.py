"""Who envies whom in a market, kept up to date as chores move."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from bichores.algorithms.market import Market
from bichores.model.allocation import Transfer
from bichores.model.exact import Factor, Integers, integer_type, ratio


@dataclass(frozen=True)
class Standard:
    """The fairness to be met: EFX within `factor`, or (weighted) EF1 if the dearest chore may be dropped."""

    factor: Fraction = Fraction(1)
    drops_dearest: bool = False


EFX = Standard()
EF1 = Standard(drops_dearest=True)


class EnvyTable:
    """Agent i falls short of the standard towards j exactly when `burdens[i] > views[j, i]`.

    A burden is an agent's own cost without one chore, and a view is its cost for a bundle. Both are
    scaled by the factor and the weights. While the table is in use, chores move through `trade` alone.
    """

    def __init__(self, market: Market, standard: Standard) -> None:
        self.market = market
        self.standard = standard
        costs, agents = market.costs, range(market.n)
        self._scales = [scale * standard.factor.numerator for scale in market.scales]
        largest = costs.high * (costs.easy.m + 1) * max(self._scales)
        self._type = np.dtype(np.int32) if largest < 2**31 else integer_type(largest * 4 * market.n)
        self.burdens = np.array([self._burden(agent) for agent in agents], self._type)
        # No view of an agent is below its floor. Prices bound costs, so the first floors need no views.
        least = min(market.earning(agent) * self._scales[agent] for agent in agents)
        floors = [least * costs.low // costs.high if market.is_raised(agent) else least for agent in agents]
        self._floors = np.array(floors, self._type)
        # Floors are recomputed lazily, so trying a trade and undoing it is cheap.
        self._traders: set[int] = set()

    @cached_property
    def views(self) -> Integers:
        views = np.zeros((self.market.n, self.market.n), self._type)
        for holder, scale in enumerate(self._scales):
            if bundle := self.market.bundle(holder):
                views[holder] = self._costs_of(bundle) * scale
        return views

    def envious_agent(self, start: int = 0) -> int | None:
        """The first agent from `start` on, and then round again, who falls short towards somebody."""
        while self._traders:
            np.minimum(self._floors, self.views[self._traders.pop()], out=self._floors)
        suspects = (self.burdens > self._floors).nonzero()[0]
        first = suspects.searchsorted(start)
        for index in range(first - len(suspects), first):  # Negative indices reach those from `start` on.
            agent = suspects[index]
            self._floors[agent] = self.views[:, agent].min()
            if self.burdens[agent] > self._floors[agent]:
                return int(agent)
        return None

    def rivals(self, agent: int) -> list[int]:
        """Everybody towards whom the agent falls short."""
        return (self.views[:, agent] < self.burdens[agent]).nonzero()[0].tolist()  # type: ignore[no-any-return]

    def worst_rivals(self, agent: int) -> list[int]:
        """Whose bundles the agent finds cheapest."""
        views = self.views[:, agent].copy()
        return (views == views.min()).nonzero()[0].tolist()  # type: ignore[no-any-return]

    def excess(self, first: int, second: int) -> int:
        """The sum of all shortfalls that a trade between these two can change."""
        views, burdens = self.views, self.burdens
        gaps = np.concatenate(
            (
                burdens - views[first],
                burdens - views[second],
                burdens[first] - views[:, first],
                burdens[second] - views[:, second],
            )
        )
        gaps[first + self.market.n] = gaps[second] = 0  # The two's envy of each other stands twice.
        return int(np.maximum(gaps, 0).sum(dtype=np.promote_types(self._type, np.int64)))

    def worst_ratio(self) -> Factor:
        """By what factor the standard is missed."""
        self._floors = self.views.min(axis=0)
        envious = self.burdens > self._floors
        pairs = set(zip(self.burdens[envious].tolist(), self._floors[envious].tolist(), strict=True))
        return max((ratio(*pair) for pair in pairs), default=Fraction(1))

    def trade(
        self, first: int, second: int, given: Sequence[int], taken: Sequence[int]
    ) -> tuple[Transfer, ...]:
        """The first agent gives some chores to the second and takes others, in O(n) time for each."""
        views = self.views
        change = (self._costs_of(taken) if taken else 0) - (self._costs_of(given) if given else 0)
        transfers = (
            *(self.market.move(chore, first, second) for chore in given),
            *(self.market.move(chore, second, first) for chore in taken),
        )
        for agent, sign in (first, 1), (second, -1):
            views[agent] += change * (sign * self._scales[agent])
            self.burdens[agent] = self._burden(agent)
            self._traders.add(agent)
        return transfers

    def _costs_of(self, chores: Sequence[int]) -> Integers:
        costs = self.market.costs
        easy = costs.easy.counts(chores).astype(self._type, copy=False)
        return len(chores) * costs.high - easy * (costs.high - costs.low)  # type: ignore[no-any-return]

    def _burden(self, agent: int) -> int:
        market, costs = self.market, self.market.costs
        if market.low[agent] and not self.standard.drops_dearest:
            burden = market.earning(agent) - costs.low
        else:
            burden = market.earning_but_one(agent)
        if market.is_raised(agent):
            burden = burden * costs.low // costs.high
        return burden * market.scales[agent] * self.standard.factor.denominator
