"""A pEF1 equilibrium, which is EF1 and Pareto optimal: Algorithm 2 of Lin, Wu and Zhou."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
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

Loans = dict[int, list[Transfer]]
"""For each raised agent, the transfers of its first chores to the unraised agents who hold them now."""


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
    loans: Loans = defaultdict(list)
    while pair := earners.big_and_least():
        big, least = pair
        if market.is_raised(least):
            three_way_move(market, big, least, loans, observe)
            earners.pass_high_price()
        elif market.is_raised(big):
            direct_move(market, big, least, loans, observe)
            earners.pass_high_price()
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
    loan = market.give_high_chore(big, least)
    loans[big].append(loan)
    if observe:
        observe(DirectMove((loan,)))


def three_way_move(market: Market, big: int, least: int, loans: Loans, observe: Observer) -> None:
    """A raised least earner can take only its own chores back, and their holder is paid by the big earner."""
    chore, _, go_between = loans[least].pop()
    returned = market.move(chore, go_between, least)
    loan = market.give_high_chore(big, go_between)
    loans[big].append(loan)
    if observe:
        observe(ThreeWayMove((loan, returned)))


def initial_equilibrium(costs: Bivalued, scales: Sequence[int], observe: Observer) -> Market:
    """An equilibrium with nobody raised, in which no MPB path can be resolved.

    The easy chores are balanced first. A least earner who then takes a chore that is hard for everybody
    earns, without it, no more than anybody, so dealing those chores opens no path that matters.
    """
    market = Market(costs, [[] for _ in scales], scales=scales)
    market.low = [dict.fromkeys(bundle) for bundle in balance_easy_chores(costs.easy, scales, observe)]
    earners = least_earners({agent: market.earning(agent) for agent in range(market.n)}, costs.high, scales)
    for chore, easy_for in enumerate(costs.easy.easy_for):
        if not easy_for:
            market.high[next(earners)][chore] = None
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

    def pass_high_price(self) -> None:
        """Take note that the big earner has one high chore fewer, and the least earner one more.

        Each moves in its own heap only. The least earning never falls, so a taker is never again the big
        earner. The big earning falls until the next raise, so until then a giver is not the least earner.
        """
        big, least, n = self._big, self._least, self._market.n
        giver, taker = big[0] % n, least[0] % n
        self._big_entry[giver] = entry = big[0] + self._high_price[giver]
        heapreplace(big, entry)
        self._least_entry[taker] = entry = least[0] + self._high_price[taker]
        heapreplace(least, entry)
        self._givers.add(self._order[giver])

    def update(self, agents: Iterable[int]) -> None:
        """Take note of any other change to these agents' earnings."""
        market, outdated, self._givers = self._market, self._givers.union(agents), set()
        for agent in outdated:
            rank, scale = self._rank[agent], market.scales[agent] * market.n
            self._big_entry[rank] = entry = rank - market.earning_but_one(agent) * scale
            heappush(self._big, entry)
            self._least_entry[rank] = entry = rank + market.earning(agent) * scale
            heappush(self._least, entry)

    def big_and_least(self) -> tuple[int, int] | None:
        """The two earners, or None once the big one is pEF1 towards the least."""
        big, least, n = self._big, self._least, self._market.n
        while big[0] != self._big_entry[big[0] % n]:
            heappop(big)
        while least[0] != self._least_entry[least[0] % n]:
            heappop(least)
        if -(big[0] // n) <= least[0] // n:
            return None
        return self._order[big[0] % n], self._order[least[0] % n]
