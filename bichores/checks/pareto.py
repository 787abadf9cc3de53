"""Pareto optimality: by prices where they exist, and otherwise by the oracle."""

from dataclasses import dataclass
from fractions import Fraction

import oracle
from bichores.algorithms.market import Market
from bichores.algorithms.supporting_prices import raised_agents_or_improvement
from bichores.checks.general_prices import general_prices
from bichores.checks.prices import Prices, bad_bargain, pain_per_buck
from bichores.checks.second_opinion import oracle_costs
from bichores.model.allocation import Bundles, Transfer, transfers_between
from bichores.model.bits import members
from bichores.model.bivalued import Bivalued, bivalued_or_none
from bichores.model.instance import Instance, our_bug


@dataclass(frozen=True)
class Pareto:
    """A verdict, and how it was reached. `optimal` is None when the question is undecided."""

    optimal: bool | None
    method: str
    prices: Prices | None = None
    improvement: tuple[Transfer, ...] | None = None


def decide_pareto(instance: Instance, bundles: Bundles, time_limit: float | None) -> Pareto:
    verdict = decide_without_oracle(instance, bundles)
    if verdict is not None:
        return verdict
    try:
        answer = oracle.Oracle(oracle_costs(instance), time_limit=time_limit).pareto_improvement(bundles)
    except oracle.Undecided as reason:
        return Pareto(None, str(reason))
    if answer.value is None:
        return Pareto(True, f"the oracle: {answer.method}")
    return _improvable(instance, transfers_between(bundles, answer.value))


def decide_without_oracle(instance: Instance, bundles: Bundles) -> Pareto | None:
    """The verdict for bivalued costs, or for an allocation that prices support. Otherwise None."""
    costs = bivalued_or_none(instance)
    if costs is None:
        prices = general_prices(instance, bundles)
        return None if prices is None else supported_by(instance, bundles, prices)
    if costs.low:
        outcome = raised_agents_or_improvement(costs.easy, bundles)
    else:
        outcome = _free_handover(costs, bundles) or 0
    if isinstance(outcome, tuple):
        return _improvable(instance, outcome)
    return proved_by(instance, Market(costs, bundles, outcome), bundles)


def proved_by(instance: Instance, market: Market, bundles: Bundles) -> Pareto:
    """Re-check the market's prices against the instance. They are scaled so that the low price is 1."""
    costs = market.costs
    amounts = [costs.low] * instance.m
    for chores in market.high:
        for chore in chores:
            amounts[chore] = costs.high
    verdict = supported_by(instance, bundles, Prices(amounts, Fraction(1, costs.low or 1)))
    if verdict is None:
        raise our_bug(instance, "the prices that should prove Pareto optimality are no equilibrium")
    return verdict


def supported_by(instance: Instance, bundles: Bundles, prices: Prices) -> Pareto | None:
    """In an equilibrium with positive rates, the sum of costs, each divided by its agent's rate, is least."""
    rates = pain_per_buck(instance, prices)
    if all(rates) and bad_bargain(instance, bundles, prices, rates) is None:
        return Pareto(True, "prices", prices)
    return None


def _free_handover(costs: Bivalued, bundles: Bundles) -> tuple[Transfer] | None:
    for holder, bundle in enumerate(bundles):
        for chore in bundle:
            if costs.easy.easy_for[chore] and not costs.easy.is_easy(holder, chore):
                return (Transfer(chore, holder, next(members(costs.easy.easy_for[chore]))),)
    return None


def _improvable(instance: Instance, trade: tuple[Transfer, ...]) -> Pareto:
    savings = cost_savings(instance, trade)
    if min(savings.values(), default=0) < 0 or not any(savings.values()):
        raise our_bug(instance, "the trade that should improve on the allocation does not")
    return Pareto(False, "an improving trade", improvement=trade)


def cost_savings(instance: Instance, trade: tuple[Transfer, ...]) -> dict[int, Fraction]:
    """What each agent in the trade saves."""
    savings: dict[int, Fraction] = {}
    for chore, giver, taker in trade:
        savings[giver] = savings.get(giver, 0) + instance.cost(giver, chore)
        savings[taker] = savings.get(taker, 0) - instance.cost(taker, chore)
    return savings
