"""What a set of prices says about an allocation: equilibrium, pEF1 and the pEFX factor."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from bichores.model.allocation import Bundles
from bichores.model.exact import Factor, ratio
from bichores.model.instance import Instance
from bichores.model.names import Name


@dataclass(frozen=True)
class Prices:
    """Chore e is paid `amounts[e] * unit`."""

    amounts: list[int]
    unit: Fraction


@dataclass(frozen=True)
class BadBargain:
    """`agent` holds `chore`, yet `better` would pay more for the same pain."""

    agent: Name
    chore: Name
    better: Name


@dataclass(frozen=True)
class PriceReport:
    """The paper's notions for prices. `unfair_pair` is the big and the least earner where pEF1 fails."""

    bad_bargain: BadBargain | None
    unfair_pair: tuple[Name, Name] | None
    pefx_factor: Factor

    @property
    def equilibrium(self) -> bool:
        """Whether everybody holds only chores of minimum pain per buck."""
        return self.bad_bargain is None

    @property
    def pef1(self) -> bool:
        return self.unfair_pair is None


def grade_prices(
    instance: Instance, bundles: Bundles, prices: Prices, weights: Sequence[Fraction] | None
) -> PriceReport:
    weights = weights or [Fraction(1)] * instance.n
    paid = [[prices.amounts[chore] for chore in bundle] for bundle in bundles]
    earnings = [sum(own) / weight for own, weight in zip(paid, weights, strict=True)]
    but_dearest, but_cheapest = (
        [(sum(own) - pick(own, default=0)) / weight for own, weight in zip(paid, weights, strict=True)]
        for pick in (max, min)
    )
    big, least = but_dearest.index(max(but_dearest)), earnings.index(min(earnings))
    unfair_pair = (
        (instance.agents[big], instance.agents[least]) if but_dearest[big] > earnings[least] else None
    )
    bargain = bad_bargain(instance, bundles, prices, pain_per_buck(instance, prices))
    return PriceReport(bargain, unfair_pair, ratio(max(but_cheapest), earnings[least]))


def pain_per_buck(instance: Instance, prices: Prices) -> list[Fraction]:
    """For each agent, the least ratio of a matrix entry to a price amount. It is 1 if nothing is paid."""
    at_price = defaultdict(list)
    for chore, amount in enumerate(prices.amounts):
        at_price[amount].append(chore)
    at_price.pop(0, None)
    if not at_price:
        return [Fraction(1)] * instance.n
    least_costs = list(
        zip(*(instance.least_costs(chores).tolist() for chores in at_price.values()), strict=True)
    )
    rate = {costs: min(map(Fraction, costs, at_price)) for costs in set(least_costs)}
    return [rate[costs] for costs in least_costs]


def bad_bargain(
    instance: Instance, bundles: Bundles, prices: Prices, rates: list[Fraction]
) -> BadBargain | None:
    """A held chore that costs more than its price times the holder's least pain per buck."""
    for agent, (bundle, rate) in enumerate(zip(bundles, rates, strict=True)):
        costs, amounts = instance.matrix[agent, bundle].tolist(), map(prices.amounts.__getitem__, bundle)
        pairs = list(zip(costs, amounts, strict=True))
        if bad := {
            (cost, paid) for cost, paid in set(pairs) if cost * rate.denominator != paid * rate.numerator
        }:
            chore = next(chore for chore, pair in zip(bundle, pairs, strict=True) if pair in bad)
            row = instance.matrix[agent].tolist()
            better = next(
                (e for e, paid in enumerate(prices.amounts) if paid and row[e] == paid * rate), chore
            )
            return BadBargain(instance.agents[agent], instance.chores[chore], instance.chores[better])
    return None
