"""From a pEF1 equilibrium to EFX or nearly: Algorithms 1 and 3 of Lin, Wu and Zhou, and binary costs."""

from collections.abc import Iterable
from fractions import Fraction

from bichores.algorithms.envy import EFX, Envy, efx_within
from bichores.algorithms.market import Market
from bichores.algorithms.pef1 import pef1_equilibrium
from bichores.model.allocation import Transfer
from bichores.model.bivalued import Bivalued
from bichores.steps import BundleSwapped, ChoresSwapped, FreeChoresTaken, HighChoreMoved, Observer


def guarantee(costs: Bivalued) -> Fraction:
    """The EFX factor that the theorems promise."""
    is_exact = costs.high == 2 * costs.low or not costs.low
    return Fraction(1) if is_exact else Fraction(2 * costs.high - costs.low, costs.high)


def lwz(costs: Bivalued, observe: Observer = None) -> Market:
    """An equilibrium whose EFX factor is at most `guarantee(costs)`."""
    market = pef1_equilibrium(costs, [1] * costs.easy.n, observe)
    if costs.k is None:
        remove_envy_for_binary(market, observe)
    elif costs.k == 2:
        remove_envy_for_k2(market, observe)
    else:
        remove_strong_envy(market, observe)
    return market


def remove_strong_envy(market: Market, observe: Observer) -> None:
    """Make a pEF1 equilibrium (2 - 1/k)-EFX without changing a price: Algorithm 1.

    Each swap leaves one agent fewer holding both a high and a low chore, so there are at most n swaps.
    The envious agent of least index goes first, and ties between rivals go to the least index.
    """
    envy = Envy(market, efx_within(guarantee(market.costs)))
    while (agent := envy.envious_agent()) is not None:
        rival = poorest_rival(envy, agent)
        transfers = _give_high_chore(envy, agent, rival, in_return=market.bundle(rival))
        if observe:
            observe(BundleSwapped(transfers))


def poorest_rival(envy: Envy[Market], agent: int) -> int:
    return min(envy.rivals(agent), key=envy.holdings.earning)


def remove_envy_for_k2(market: Market, observe: Observer) -> None:
    """Make the equilibrium of Algorithm 2 exactly EFX without changing a price: Algorithm 3.

    Each round leaves one top earner fewer holding both a high and a low chore, so there are at most
    n rounds. The envious agent and the rival of least index go first.
    """
    envy = Envy(market, EFX)
    while (agent := envy.envious_agent()) is not None:
        rival = envy.rivals(agent)[0]
        low_chore = one_low_chore(market, rival)
        transfers = _give_high_chore(envy, agent, rival, in_return=low_chore)
        if observe:
            observe(ChoresSwapped(transfers) if low_chore else HighChoreMoved(transfers))


def one_low_chore(market: Market, agent: int) -> list[int]:
    """A list of one, or an empty list if the agent has none."""
    return list(market.low[agent])[:1]


def remove_envy_for_binary(market: Market, observe: Observer) -> None:
    """Make the initial equilibrium exactly EFX while the total cost stays least.

    This follows Tao, Wu, Yu and Zhou (arXiv:2308.12177). The costly chores were dealt evenly, so an
    envious agent has one more than its rival, and finds all the rival's other chores free. It gives that
    one and takes those. Each trade leaves one agent fewer holding both a free chore and an extra costly
    one, so there are at most n trades.
    """
    envy = Envy(market, EFX)
    while (agent := envy.envious_agent()) is not None:
        rival = envy.rivals(agent)[0]
        transfers = _give_high_chore(envy, agent, rival, in_return=market.low[rival])
        if observe:
            observe(FreeChoresTaken(transfers))


def _give_high_chore(
    envy: Envy[Market], agent: int, rival: int, in_return: Iterable[int]
) -> tuple[Transfer, ...]:
    given = Transfer(next(iter(envy.holdings.high[agent])), agent, rival)
    transfers = given, *(Transfer(chore, rival, agent) for chore in in_return)
    envy.trade(transfers)
    return transfers
