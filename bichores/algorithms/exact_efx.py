"""Beyond the paper: a bounded search for exact EFX by trades along MPB edges, with prices fixed."""

from functools import partial
from random import Random

from bichores.algorithms.envy import EFX, Envy
from bichores.algorithms.market import Market
from bichores.algorithms.walk import walk
from bichores.model.allocation import Transfer, transfers_between
from bichores.model.constraints import Flags
from bichores.steps import FactorLowered, Observer

_PATIENCE = 5000


def lower_factor(market: Market, conflicts: Flags | None, observe: Observer) -> Market:
    """The equilibrium of least EFX factor that a walk sees. It hands nobody a conflict of interest."""
    envy, random = Envy(market, EFX), Random(0)
    if envy.envious_agent() is None:
        return market
    first = best = market.bundles()
    least = envy.worst_ratio()
    for _ in walk(envy, partial(_proposal, market, conflicts, random), random, _PATIENCE):
        if (factor := envy.worst_ratio()) < least:
            least, best = factor, market.bundles()
    if observe and best is not first:
        observe(FactorLowered(transfers_between(first, best)))
    return market if least == 1 else Market(market.costs, best, market.raised)


def _proposal(
    market: Market, conflicts: Flags | None, random: Random, agent: int, rival: int
) -> list[Transfer]:
    """Lighten the agent, or load the rival. At most one high chore moves, and low ones level the pair."""

    def lot(giver: int, taker: int, count: int, *, high: bool) -> list[Transfer]:
        if count < 0:
            return lot(taker, giver, -count, high=high)
        chores = market.mpb_chores(giver, taker, high=high) if count else []
        chores = [chore for chore in chores if conflicts is None or not conflicts[taker, chore]]
        return [Transfer(chore, giver, taker) for chore in random.sample(chores, min(count, len(chores)))]

    anybody = random.randrange(market.n)
    giver, taker = random.choice([(agent, rival), (agent, rival), (agent, anybody), (anybody, rival)])
    if giver == taker:
        return []
    gap, costs = market.earning(giver) - market.earning(taker), market.costs
    for highs in random.sample((-1, 0, 1), 3):
        lows = (gap - 2 * highs * costs.high + costs.low) // (2 * costs.low or 1)
        trade = lot(giver, taker, highs, high=True) + lot(giver, taker, lows, high=False)
        if trade and len(trade) == abs(highs) + abs(lows):  # Otherwise too few chores can move.
            break
    return trade
