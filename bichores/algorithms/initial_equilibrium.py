"""Where Algorithm 2 starts: every chore priced at its least cost, and the agents in groups."""

from collections.abc import Sequence

from bichores.algorithms.market import Market
from bichores.algorithms.semi_matching import balance_easy_chores, least_earners
from bichores.model.bits import members
from bichores.model.bivalued import Bivalued
from bichores.steps import HardChoresDealt, Observer

Group = tuple[int, ...]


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
