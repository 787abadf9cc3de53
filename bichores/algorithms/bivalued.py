"""The three algorithms for bivalued costs, put together from the paper's stages."""

from fractions import Fraction

from bichores.algorithms import envy
from bichores.algorithms.conflicts import avoid_conflicts
from bichores.algorithms.exact_efx import lower_factor
from bichores.algorithms.lwz import guarantee, lwz
from bichores.algorithms.market import Market
from bichores.algorithms.pef1 import pef1_equilibrium
from bichores.algorithms.registry import Algorithm, ChorePrices, Request, Solution
from bichores.model.shares import scales_of


def _auto(request: Request) -> Solution:
    market = lower_factor(_nearly_efx(request), request.instance.conflicts, request.observe)
    return solution_of(market, guarantee(market.costs))


def _lwz(request: Request) -> Solution:
    return solution_of(_nearly_efx(request), guarantee(request.bivalued))


def _ef1(request: Request) -> Solution:
    costs = request.bivalued
    scales = scales_of(request.weights, costs.easy.n, costs.high * (costs.easy.m + 1))
    market = pef1_equilibrium(costs, scales, request.observe)
    return solution_of(avoid_conflicts(market, request, envy.EF1), None)


def _nearly_efx(request: Request) -> Market:
    market = lwz(request.bivalued, request.observe)
    return avoid_conflicts(market, request, envy.efx_within(guarantee(market.costs)))


def solution_of(market: Market, guaranteed: Fraction | None) -> Solution:
    """The market's bundles and prices, scaled so that the low price is 1."""
    costs = market.costs
    amounts = [costs.low] * costs.easy.m
    for chores in market.high:
        for chore in chores:
            amounts[chore] = costs.high
    return Solution(market.bundles(), ChorePrices(amounts, Fraction(1, costs.low or 1)), guaranteed)


def _theorem(request: Request) -> str:
    return f"efx({guarantee(request.bivalued)}) & fpo"


AUTO = Algorithm("auto", "lwz and then a search for exact EFX, or else best", "bivalued", _theorem, _auto)
LWZ = Algorithm("lwz", "the algorithms of Lin, Wu and Zhou", "bivalued", _theorem, _lwz)
EF1 = Algorithm("ef1", "EF1 for two costs, with weights too", "bivalued", "wef1 & fpo", _ef1, weights=True)
