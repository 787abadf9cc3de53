"""The paper from end to end."""

from fractions import Fraction

from bichores.algorithms.approximate_efx import promised_factor, remove_strong_envy
from bichores.algorithms.efx_for_binary import remove_envy_for_binary
from bichores.algorithms.efx_for_k2 import remove_envy_for_k2
from bichores.algorithms.market import Market
from bichores.algorithms.pef1 import pef1_equilibrium
from bichores.model.bivalued import Bivalued
from bichores.steps import Observer


def guarantee(costs: Bivalued) -> Fraction:
    """The EFX factor that the theorems promise."""
    return Fraction(1) if costs.k in (None, 2) else promised_factor(costs)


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
