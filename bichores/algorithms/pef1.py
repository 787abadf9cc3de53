"""A pEF1 equilibrium, which is EF1 and Pareto optimal: Algorithm 2 of Lin, Wu and Zhou."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heapify, heapreplace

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
    weighted EF1. A round takes O(log n) time, unless it raises a group.
    """
    market = initial_equilibrium(costs, scales, observe)
    groups = agent_groups(market)
    if observe:
        observe(GroupsFormed(tuple(groups)))
    group_of = {agent: group for group in groups for agent in group}
    loans: Loans = defaultdict(dict)
    for big, least in earners(market, reindexed(groups)):
        if market.raised >> least & 1:
            three_way_move(market, big, least, loans, observe)
        elif market.raised >> big & 1:
            direct_move(market, big, least, loans, observe)
        else:
            raise_group(market, group_of[big], observe)
            direct_move(market, big, least, loans, observe)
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
    takers = least_earners({agent: market.earning(agent) for agent in range(market.n)}, costs.high, scales)
    for chore, agent in zip(costs.easy.hard_for_all(), takers, strict=False):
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


def earners(market: Market, order: list[int]) -> Iterator[tuple[int, int]]:
    """Yield the big and the least earner, until the one is pEF1 towards the other. Ties go by `order`.

    The caller makes the one a high chore lighter and the other a high chore heavier, and each moves in its
    own heap only. The least earning never falls, so a taker is never again the big earner. The big earning
    falls until the next raise, so until then a giver is not the least earner.

    A key is `earning * n + rank`, one integer, which compares faster than a pair.
    """
    n, rank_of = market.n, {agent: rank for rank, agent in enumerate(order)}
    high_price = [market.costs.high * market.scales[agent] * n for agent in order]
    big_keys, least_keys, outdated = [0] * n, [0] * n, set(order)
    while True:
        for agent in outdated:
            rank, scale = rank_of[agent], market.scales[agent] * n
            big_keys[rank] = rank - market.earning_but_one(agent) * scale
            least_keys[rank] = rank + market.earning(agent) * scale
        big, least, raised, outdated = list(big_keys), list(least_keys), market.raised, set()
        heapify(big)
        heapify(least)
        while market.raised == raised:
            giver, taker = big[0] % n, least[0] % n
            if giver - big[0] <= least[0] - taker:  # Without their ranks, these are the earnings times n.
                return
            yield order[giver], order[taker]
            heapreplace(big, big[0] + high_price[giver])
            heapreplace(least, least[0] + high_price[taker])
            outdated.update((order[giver], order[taker]))
        outdated.update(members(market.raised ^ raised))
