"""EFX and Pareto optimality for costs {0, b}, after Tao, Wu, Yu and Zhou (arXiv:2308.12177)."""

from bichores.algorithms.envy_table import EFX, EnvyTable
from bichores.algorithms.market import Market
from bichores.steps import FreeChoresTaken, Observer


def remove_envy_for_binary(market: Market, observe: Observer) -> None:
    """Make the initial equilibrium exactly EFX while the total cost stays least.

    The costly chores were dealt evenly, so an envious agent has one more than its rival, and finds all
    the rival's other chores free. It gives that one and takes those. Each trade leaves one agent fewer
    holding both a free chore and an extra costly one, so there are at most n trades.
    """
    table = EnvyTable(market, EFX)
    while (agent := table.envious_agent()) is not None:
        rival = table.rivals(agent)[0]
        transfers = table.trade(agent, rival, [market.high_chore(agent)], list(market.low[rival]))
        if observe:
            observe(FreeChoresTaken(transfers))
