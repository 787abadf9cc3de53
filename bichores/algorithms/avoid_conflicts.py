"""Moving chores away from conflicts of interest, at no cost in Pareto optimality or promised fairness."""

from collections.abc import Iterator
from itertools import islice
from random import Random

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.envy_table import EnvyTable, Standard
from bichores.algorithms.fewest_conflicts import fewest_conflicts
from bichores.algorithms.market import Market
from bichores.algorithms.supporting_prices import raised_agents_or_improvement
from bichores.algorithms.walk import Walk
from bichores.model.allocation import transfers_between
from bichores.model.bits import members
from bichores.steps import ConflictsAvoided, Observer

_PARTNERS = 30
_TRIES_TO_REPAIR = 150
_WORK = 30_000
"""In tries of the walk. A change of prices counts as one more try for every hundred chores."""


def avoid_conflicts(
    market: Market, conflicts: NDArray[np.bool_], standard: Standard, observe: Observer
) -> Market:
    """An equilibrium that still meets the standard, with as few conflicts as a bounded search reaches.

    Each conflict is first offered to others in a plain swap or move. For those that remain, the prices
    may change too, and a walk may repair the envy that the trade causes.
    """
    before = market.bundles()
    search = _Search(market, conflicts, standard)
    for remove in search.remove_plainly, search.remove_with_repair:
        while sum(remove(chore, agent) for agent, chore in search.held()):
            pass
    market = fewest_conflicts(search.walk.market, conflicts, standard)
    if observe and (transfers := transfers_between(before, market.bundles())):
        observe(ConflictsAvoided(transfers, tuple(members(market.raised))))
    return market


class _Search:
    def __init__(self, market: Market, conflicts: NDArray[np.bool_], standard: Standard) -> None:
        self.conflicts = conflicts
        self.standard = standard
        self.random = Random(0)
        self.work = _WORK
        self.walk = self._walk_in(market)

    def held(self) -> Iterator[tuple[int, int]]:
        """Each agent with each conflict that it holds at the moment of asking."""
        for agent in range(self.walk.market.n):
            bundle = self.walk.market.bundle(agent)
            for index in self.conflicts[agent, bundle].nonzero()[0]:
                market, chore = self.walk.market, bundle[index]
                if chore in market.high[agent] or chore in market.low[agent]:
                    yield agent, chore

    def remove_plainly(self, chore: int, holder: int) -> bool:
        return any(self._try(holder, *offer, tries=0) for offer in self._mpb_offers(chore, holder))

    def remove_with_repair(self, chore: int, holder: int) -> bool:
        for offer in islice(self._mpb_offers(chore, holder), _PARTNERS):
            if self.work > 0 and self._try(holder, *offer, tries=_TRIES_TO_REPAIR):
                return True
        for market in self._repriced(chore, holder):
            walk = self._walk_in(market)
            if self._repair(walk, _TRIES_TO_REPAIR):
                self.walk = walk
                return True
        return False

    def _partners(self, chore: int) -> list[int]:
        """Everybody without this conflict, least earner first."""
        market = self.walk.market
        free = (~self.conflicts[:, chore]).nonzero()[0].tolist()
        return sorted(free, key=lambda agent: market.earning(agent) * market.scales[agent])

    def _mpb_offers(self, chore: int, holder: int) -> Iterator[tuple[int, list[int], list[int]]]:
        """A partner, the chore, and what comes back: first a chore of the same price, then nothing."""
        market = self.walk.market
        high = chore in market.high[holder]
        for partner in self._partners(chore):
            if chore in market.mpb_chores(holder, partner, high=high):
                if in_return := self.walk.movable(partner, holder, high=high)[:1]:
                    yield partner, [chore], in_return
                yield partner, [chore], []

    def _repriced(self, chore: int, holder: int) -> Iterator[Market]:
        """Every move or swap of the chore that other prices support. Binary costs allow no other prices."""
        market = self.walk.market
        for partner in self._partners(chore) if market.costs.low else ():
            returnable = (other for other in market.bundle(partner) if not self.conflicts[holder, other])
            for in_return in [[], *([other] for other in returnable)]:
                if self.work <= 0:
                    return
                self.work -= 1 + market.costs.easy.m // 100
                bundles = market.bundles()
                bundles[holder] = [other for other in bundles[holder] if other != chore] + in_return
                bundles[partner] = [other for other in bundles[partner] if other not in in_return] + [chore]
                raised = raised_agents_or_improvement(market.costs.easy, bundles)
                if isinstance(raised, int):
                    yield Market(market.costs, bundles, raised, market.scales)

    def _walk_in(self, market: Market) -> Walk:
        return Walk(EnvyTable(market, self.standard), self.conflicts, self.random)

    def _try(self, holder: int, partner: int, given: list[int], taken: list[int], tries: int) -> bool:
        self.walk.trade(holder, partner, given, taken)
        return self._repair(self.walk, tries)

    def _repair(self, walk: Walk, tries: int) -> bool:
        for _ in walk.wander(tries):
            pass
        if walk.table.envious_agent() is None:
            walk.keep()
            return True
        walk.go_back()
        self.work -= tries
        return False
