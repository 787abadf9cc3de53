"""A quick estimate of fair prices for a large auction, in which each clearing takes seconds.

In the *soft* market, an agent holds a part of each chore that falls exponentially with the excess of its bid
over the chore's price. Scaling the rows and columns by turns (Sinkhorn's method) clears it in a few passes.
Floats will do, since the exact auction is then cleared from the prices that this suggests.
"""

from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.envy import Envy
from bichores.algorithms.general.clearing import meet_load_limits
from bichores.algorithms.general.exchange import Exchange

Singles = NDArray[Any]
"""Floats in single precision, which halves the time."""

_ROUNDS, _ROUNDS_OF_COOLING, _PASSES = 28, 8, 8
_FIRST_TEMPERATURE, _TEMPERATURE, _COOLING = 0.32, 0.04, 0.78
"""A temperature is the excess, in standard deviations of the bids, that divides a part by e."""
_STEP, _HIGHEST_RATIO = 0.6, 1.5
_GRID = 4
"""Multipliers grow in steps of a quarter. So coarse a grid leaves many ties, which the search can use."""
_LEAST_EXPONENT = -30  # Smaller parts would be denormal numbers, which are slow.


def jump_to_fair_prices(envy: Envy[Exchange], random: Random) -> None:
    """Let the multipliers of the envious grow in the soft market, and clear the auction at the result."""
    auction, market = envy.holdings.auction, _SoftMarket(envy)
    for step in range(_ROUNDS):
        parts = market.clear(max(_TEMPERATURE, _FIRST_TEMPERATURE * _COOLING**step))
        market.grow_to(market.growths * market.envy_ratios(parts, random) ** _STEP)
    steps = np.rint(market.growths * _GRID)
    market.grow_to(steps / _GRID)
    for step in range(_ROUNDS_OF_COOLING):
        market.clear(_TEMPERATURE * _COOLING**step)
    load_prices = market.load_prices.astype(float) * market.unit * _GRID
    # With few costs, the prices lie near whole numbers, but for a shift that they all share.
    load_prices -= np.angle(np.exp(2j * np.pi * load_prices).sum()) / (2 * np.pi)
    multipliers = [old * int(step) for old, step in zip(auction.multipliers.tolist(), steps, strict=True)]
    auction.set_prices(multipliers, list(map(round, load_prices.tolist())))
    auction.deal(np.ones(auction.m, bool))
    meet_load_limits(auction, is_near=len(set(multipliers)) < auction.n // 4)
    envy.refresh()


class _SoftMarket:
    """Matrices here have one row for each agent. Agent i bids `growths[i] * costs + load_prices[i]`."""

    def __init__(self, envy: Envy[Exchange]) -> None:
        self.envy, auction, limits = envy, envy.holdings.auction, envy.holdings.auction.limits
        bids = auction.costs.T.astype(np.float32, order="C") * auction.multipliers.astype(np.float32)[:, None]
        self.unit = float(bids.std()) or 1
        self.costs = bids / np.float32(self.unit)
        self._by_chore = self.costs.T.copy()
        self._allowed = None if limits.allowed.all() else limits.allowed
        self._copies = np.maximum(limits.open_copies, 1e-6).astype(np.float32)
        self._least, self._most = (
            np.maximum(load - limits.pinned_loads, 1e-6).astype(np.float32)
            for load in (limits.least, limits.most)
        )
        self.growths, self.load_prices = np.ones(auction.n, np.float32), np.zeros(auction.n, np.float32)
        self._prices, self._mean_costs = self.costs.min(axis=0), np.zeros(auction.n, np.float32)

    def clear(self, temperature: float) -> Singles:
        """Move the prices towards those at which loads and copies are right, and return the parts."""
        parts = self.costs * (-self.growths / temperature)[:, None]
        parts -= (self.load_prices / temperature)[:, None]
        parts += self._prices / temperature
        np.exp(parts.clip(_LEAST_EXPONENT, 0, out=parts), out=parts)
        if self._allowed is not None:
            parts *= self._allowed
        unpriced, rows = np.exp((self.load_prices / temperature).clip(-20, 20)), np.ones_like(self.growths)
        # With `@`, the rounding and so the plan would depend on the number of cores.
        for _ in range(_PASSES):
            columns = self._copies / np.maximum(np.einsum("i,ij->j", rows, parts), 1e-15)
            loads = np.maximum(np.einsum("ij,j->i", parts, columns), 1e-15)
            rows = unpriced.clip(self._least / loads, self._most / loads)
        self.load_prices -= temperature * np.log(rows)
        self._prices += temperature * np.log(columns)
        parts *= columns
        parts *= rows[:, None]
        return parts  # type: ignore[no-any-return]

    def envy_ratios(self, parts: Singles, random: Random) -> Singles:
        """Each agent's own cost over that of the cheapest bundle, where bundles are drawn from the parts."""
        envy, pins = self.envy, self.envy.holdings.auction.limits.pins
        views, sums = np.empty((len(parts), len(parts)), np.float32), parts.cumsum(axis=1)
        for agent, row in enumerate(sums):
            drawn = row[:-1].searchsorted(np.arange(random.random(), row[-1], dtype=np.float32))
            views[agent] = (
                self._by_chore[[*drawn.tolist(), *pins[agent]]].sum(axis=0) * envy.holdings.scales[agent]
            )
        views[list(envy.goal.capped)] = np.inf
        np.fill_diagonal(views, np.inf)
        own = np.einsum("ij,ij->i", parts, self.costs)
        self._mean_costs = own / np.maximum(sums[:, -1], 1)
        own += [row[pinned].sum() for row, pinned in zip(self.costs, pins, strict=True)]
        own[list(envy.goal.overloaded)] = 0
        ratios = own * envy.holdings.scales / np.maximum(views.min(axis=0).astype(float), 1e-30)
        return ratios.clip(1, _HIGHEST_RATIO).astype(np.float32)  # type: ignore[no-any-return]

    def grow_to(self, growths: Singles) -> None:
        """Each agent whose load has a price keeps its bid for its average chore."""
        self.load_prices -= (growths - self.growths) * self._mean_costs * (self.load_prices != 0)
        self.growths = growths
