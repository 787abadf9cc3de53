"""EFX and Pareto optimality for k = 2: Algorithm 3 of Lin, Wu and Zhou."""

from bichores.algorithms.envy_table import EFX, EnvyTable
from bichores.algorithms.market import Market
from bichores.steps import ChoresSwapped, HighChoreMoved, Observer


def remove_envy_for_k2(market: Market, observe: Observer) -> None:
    """Make the equilibrium of Algorithm 2 exactly EFX without changing a price.

    Each round leaves one top earner fewer holding both a high and a low chore, so there are at most
    n rounds. The envious agent and the rival of least index go first.
    """
    table = EnvyTable(market, EFX)
    while (agent := table.envious_agent()) is not None:
        rival = table.rivals(agent)[0]
        low_chore = one_low_chore(market, rival)
        transfers = table.trade(agent, rival, [market.high_chore(agent)], low_chore)
        if observe:
            observe(ChoresSwapped(transfers) if low_chore else HighChoreMoved(transfers))


def one_low_chore(market: Market, agent: int) -> list[int]:
    """A list of one, or an empty list if the agent has none."""
    return list(market.low[agent])[:1]
