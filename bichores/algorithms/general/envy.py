"""Who envies whom in an assignment. This only steers the search: it decides no verdict."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.general.auction import Auction, Move
from bichores.model.exact import Integers, scaled_to_integers

Floats = NDArray[np.float64]

_BITS = 50
"""Sums of whole numbers below 2**_BITS are exact in floating point."""


class Unfairness(NamedTuple):
    """How far an assignment is from a notion. Less is better, in the order of the fields."""

    factor: float
    envious: int


class Envy:
    """Agent i falls short of the goal towards j exactly when `burdens[i] > views[j, i]`.

    A view is what a bundle would cost an agent. A burden is an agent's own cost without its dearest chore
    (for the goal "EF1") or its cheapest (for "EFX"). Both are divided by the weight of the bundle's holder.
    """

    def __init__(self, auction: Auction, weights: Sequence[Fraction] | None) -> None:
        self.auction = auction
        self.goal = "EF1"
        self._costs = _as_floats(auction.costs, _BITS - auction.m.bit_length())
        self._totals = np.maximum(self._costs.sum(axis=0), 1)
        whole = scaled_to_integers(weights)[0] if weights else [1] * auction.n
        self.weights = _as_floats(np.array(whole, object)[:, None], _BITS)[:, 0]
        self.views = np.zeros((auction.n, auction.n))
        self.burdens = np.zeros(auction.n)
        self._sums = np.zeros_like(self.views)
        self._bundles: list[set[int]] = [set() for _ in range(auction.n)]
        self.refresh()

    def refresh(self) -> None:
        """Catch up with whatever has happened to the assignment or the goal."""
        for agent, bundle in enumerate(self.auction.bundles()):
            if self._bundles[agent] != set(bundle):
                self._bundles[agent] = set(bundle)
                self._sums[agent] = self._costs[bundle].sum(axis=0)
            self._update(agent)
        self.auction.work += self.auction.n * (3000 + self.auction.n) + 100 * self.auction.m

    def move(self, slot: int, taker: int) -> Move:
        """Move a slot in the auction, and take note of it."""
        move = self.auction.move(slot, taker)
        chore = int(self.auction.chore_of[slot])
        self._bundles[move.giver].remove(chore)
        self._bundles[taker].add(chore)
        self._sums[move.giver] -= self._costs[chore]
        self._sums[taker] += self._costs[chore]
        self._update(move.giver)
        self._update(taker)
        return move

    def pairs(self) -> NDArray[np.bool_]:
        """Entry [j, i] says whether agent i falls short towards j."""
        self.auction.work += 1000 + self.views.size
        return self.burdens > self.views

    def shortfall(self, agents: list[int]) -> float:
        """The sum of all shortfalls of these agents and towards them, each as a share of all the chores."""
        towards = np.maximum(self.burdens - self.views[agents], 0) / self._totals
        towards[:, agents] = 0
        own = np.maximum(self.burdens[agents] - self.views[:, agents], 0) / self._totals[agents]
        self.auction.work += 8000 + 4 * towards.size
        return float(towards.sum() + own.sum())

    def unfairness(self) -> Unfairness:
        floors = self.views.min(axis=0)
        envious = self.burdens > floors
        self.auction.work += 5000 + self.views.size
        if not floors[envious].all():
            return Unfairness(np.inf, int(envious.sum()))
        return Unfairness(float((self.burdens[envious] / floors[envious]).max(initial=1)), int(envious.sum()))

    def is_ef1(self) -> bool:
        floors = self.views.min(axis=0)
        return all(self._burden(i, "EF1") <= floors[i] for i in (self.burdens > floors).nonzero()[0].tolist())

    def _update(self, agent: int) -> None:
        self.views[agent] = self._sums[agent] / self.weights[agent]
        self.burdens[agent] = self._burden(agent, self.goal)

    def _burden(self, agent: int, goal: str) -> float:
        own = self._costs[list(self._bundles[agent]), agent].tolist()
        self.auction.work += 3000 + 30 * len(own)
        return float((sum(own) - (max if goal == "EF1" else min)(own, default=0)) / self.weights[agent])


def _as_floats(columns: Integers, bits: int) -> Floats:
    """Each column as whole numbers of at most this many bits. A longer one is scaled down and rounded up."""
    excess = [max(int(top).bit_length() - bits, 0) for top in columns.max(axis=0, initial=0)]
    if any(excess):
        columns = -(-columns >> np.array(excess, columns.dtype))
    return columns.astype(float)
