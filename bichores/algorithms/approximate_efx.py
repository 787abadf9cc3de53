"""(2 - 1/k)-EFX and Pareto optimality for any k: Algorithm 1 of Lin, Wu and Zhou."""

from fractions import Fraction

from bichores.algorithms.envy_table import EnvyTable, Standard
from bichores.algorithms.market import Market
from bichores.model.bivalued import Bivalued
from bichores.steps import BundleSwapped, Observer


def promised_factor(costs: Bivalued) -> Fraction:
    """2 - 1/k."""
    return 2 - Fraction(costs.low, costs.high)


def remove_strong_envy(market: Market, observe: Observer) -> None:
    """Make a pEF1 equilibrium (2 - 1/k)-EFX without changing a price.

    Each swap leaves one agent fewer holding both a high and a low chore, so there are at most n swaps.
    The envious agent of least index goes first, and ties between rivals go to the least index.
    """
    table = EnvyTable(market, Standard(promised_factor(market.costs)))
    while (agent := table.envious_agent()) is not None:
        rival = poorest_rival(table, agent)
        transfers = table.trade(agent, rival, [market.high_chore(agent)], market.bundle(rival))
        if observe:
            observe(BundleSwapped(transfers))


def poorest_rival(table: EnvyTable, agent: int) -> int:
    return min(table.rivals(agent), key=table.market.earning)
