"""A pEF1 equilibrium, which is EF1 and Pareto optimal: Algorithm 2 of Lin, Wu and Zhou."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush, heapreplace

from bichores.algorithms.market import Market
from bichores.algorithms.semi_matching import balance_easy_chores, least_earners
from bichores.model.allocation import Transfer
from bichores.model.bits import members
from bichores.model.bivalued import Bivalued
from bichores.steps import (
    DirectMove,
    EquilibriumReached,
    GroupRaised,
    GroupsFormed,
    HardChoresDealt,
    Observer,
    ThreeWayMove,
)

Group = tuple[int, ...]

Loans = dict[int, dict[int, int]]
"""For each raised agent, those of its first chores that unraised agents now hold, each with its holder."""


def pef1_equilibrium(costs: Bivalued, scales: Sequence[int], observe: Observer) -> Market:
    """Move chores from the big earner to the least earner until the one is pEF1 towards the other.

    The algorithm is that of Wu, Zhang and Zhou (EC 2023), so with unequal `scales` the result is
    weighted EF1. A round takes O(log n) time.
    """
    market = initial_equilibrium(costs, scales, observe)
    groups = agent_groups(market)
    if observe:
        observe(GroupsFormed(tuple(groups)))
    group_of = {agent: group for group in groups for agent in group}
    earners = Earners(market, reindexed(groups))
    loans: Loans = defaultdict(dict)
    for big, least in earners.pairs():
        if market.raised >> least & 1:
            three_way_move(market, big, least, loans, observe)
        elif market.raised >> big & 1:
            direct_move(market, big, least, loans, observe)
        else:
            raise_group(market, group_of[big], observe)
            direct_move(market, big, least, loans, observe)
            earners.update((*group_of[big], least))
    if observe:
        observe(EquilibriumReached())
    return market


def reindexed(groups: list[Group]) -> list[int]:
    """The agents in the order that breaks ties. Algorithm 3 is right only if higher groups come first."""
    return [agent for group in groups for agent in sorted(group)]


def raise_group(market: Market, group: Group, observe: Observer) -> None:
    market.raise_prices(group)
    if observe:
        observe(GroupRaised(group))


def direct_move(market: Market, big: int, least: int, loans: Loans, observe: Observer) -> None:
    """The big earner hands the least earner the high chore that it got last."""
    chore, _ = market.high[big].popitem()
    market.high[least][chore] = None
    loans[big][chore] = least
    if observe:
        observe(DirectMove((Transfer(chore, big, least),)))


def three_way_move(market: Market, big: int, least: int, loans: Loans, observe: Observer) -> None:
    """A raised least earner can take only its own chores back, and their holder is paid by the big earner."""
    lent, go_between = loans[least].popitem()
    returned = market.move(lent, go_between, least)
    direct_move(market, big, go_between, loans, None)
    if observe:
        observe(ThreeWayMove((Transfer(next(reversed(loans[big])), big, go_between), returned)))


def initial_equilibrium(costs: Bivalued, scales: Sequence[int], observe: Observer) -> Market:
    """An equilibrium with nobody raised, in which no MPB path can be resolved.

    The easy chores are balanced first. A least earner who then takes a chore that is hard for everybody
    earns, without it, no more than anybody, so dealing those chores opens no path that matters.
    """
    market = Market(costs, [[] for _ in scales], scales=scales)
    market.low = [dict.fromkeys(bundle) for bundle in balance_easy_chores(costs.easy, scales, observe)]
    earners = least_earners({agent: market.earning(agent) for agent in range(market.n)}, costs.high, scales)
    for chore, agent in zip(costs.easy.hard_for_all(), earners, strict=False):
        market.high[agent][chore] = None
    if observe:
        observe(HardChoresDealt(tuple(map(tuple, market.high))))
    return market


def agent_groups(market: Market) -> list[Group]:
    """Repeatedly group the big earner among the rest with all the rest who have an MPB path to it."""
    ungrouped = (1 << market.n) - 1
    groups = []
    for leader in sorted(range(market.n), key=lambda i: -market.earning_but_one(i) * market.scales[i]):
        if ungrouped >> leader & 1:
            ungrouped ^= 1 << leader
            group = [leader]
            for agent in group:
                if ungrouped:
                    joining = ungrouped if market.high[agent] else market.costs.easy.takers(market.low[agent])
                    group += members(joining & ungrouped)
                    ungrouped &= ~joining
            groups.append(tuple(group))
    return groups


class Earners:
    """Two heaps over the agents. Ties go to the agent who comes first in `order`.

    An entry is `value * n + rank`, one integer, which compares faster than a pair. Outdated entries
    stay in a heap until they surface.
    """

    def __init__(self, market: Market, order: list[int]) -> None:
        self._market = market
        self._order = order
        self._rank = {agent: rank for rank, agent in enumerate(order)}
        self._big: list[int] = []
        self._least: list[int] = []
        self._big_entry = [0] * market.n
        self._least_entry = [0] * market.n
        self._high_price = [market.costs.high * market.scales[agent] * market.n for agent in order]
        self._givers: set[int] = set()
        self.update(order)

    def pairs(self) -> Iterator[tuple[int, int]]:
        """Yield the big and the least earner, until the one is pEF1 towards the other.

        Unless `update` is called in between, the big earner is then taken to have one high chore fewer, and
        the least earner one more. Each moves in its own heap only. The least earning never falls, so a taker
        is never again the big earner. The big earning falls until the next raise, so until then a giver is
        not the least earner.
        """
        big, least, big_entry, least_entry = self._big, self._least, self._big_entry, self._least_entry
        n, order, high_price, givers = self._market.n, self._order, self._high_price, self._givers
        while True:
            while (top := big[0]) != big_entry[giver := top % n]:
                heappop(big)
            while (bottom := least[0]) != least_entry[taker := bottom % n]:
                heappop(least)
            if giver - top <= bottom - taker:  # Without their ranks, these are the two earnings times n.
                return
            self._updated = False
            yield order[giver], order[taker]
            if not self._updated:
                big_entry[giver] = top = top + high_price[giver]
                heapreplace(big, top)
                least_entry[taker] = bottom = bottom + high_price[taker]
                heapreplace(least, bottom)
                givers.add(order[giver])

    def update(self, agents: Iterable[int]) -> None:
        """Take note of any other change to these agents' earnings."""
        market, outdated = self._market, self._givers.union(agents)
        self._updated = True
        self._givers.clear()
        for agent in outdated:
            rank, scale = self._rank[agent], market.scales[agent] * market.n
            self._big_entry[rank] = entry = rank - market.earning_but_one(agent) * scale
            heappush(self._big, entry)
            self._least_entry[rank] = entry = rank + market.earning(agent) * scale
            heappush(self._least, entry)
