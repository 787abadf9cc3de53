"""A pEF1 equilibrium, which is EF1 and Pareto optimal: Algorithm 2 of Lin, Wu and Zhou."""

from collections import defaultdict
from collections.abc import Sequence

from bichores.algorithms.earners import Earners
from bichores.algorithms.initial_equilibrium import Group, agent_groups, initial_equilibrium
from bichores.algorithms.market import Market
from bichores.model.allocation import Transfer
from bichores.model.bivalued import Bivalued
from bichores.steps import DirectMove, EquilibriumReached, GroupRaised, GroupsFormed, Observer, ThreeWayMove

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
