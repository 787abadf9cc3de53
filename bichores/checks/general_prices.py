"""Equilibrium prices for costs that are not bivalued, where there are any."""

from fractions import Fraction

from bichores.checks.prices import Prices
from bichores.model.allocation import Bundles
from bichores.model.exact import scaled_to_integers
from bichores.model.instance import Instance

_MOST_WORK = 500_000


def general_prices(instance: Instance, bundles: Bundles) -> Prices | None:
    """Prices that support the allocation. None if there are none, or if the instance is too large to tell.

    Agent i's pain per buck may be at most a holder's times c_i(e) / c_holder(e), for each chore e.
    Bellman and Ford's method finds such rates, unless a cycle of ratios has a product below 1.
    """
    n, m = instance.n, instance.m
    if n * (m + n * n) > _MOST_WORK:
        return None
    costs = instance.tolist()
    bounds = [
        (agent, holder, min(Fraction(costs[agent][chore], costs[holder][chore]) for chore in costly))
        for holder, bundle in enumerate(bundles)
        if (costly := [chore for chore in bundle if costs[holder][chore]])
        for agent in range(n)
    ]
    rates = [Fraction(1)] * n
    for _ in range(n + 1):
        before = list(rates)
        for agent, holder, bound in bounds:
            rates[agent] = min(rates[agent], before[holder] * bound)
        if rates == before and all(rates):
            prices = {e: costs[holder][e] / rates[holder] for holder, own in enumerate(bundles) for e in own}
            amounts, denominator = scaled_to_integers(prices[chore] for chore in range(m))
            return Prices(amounts, instance.unit / denominator)
    return None
