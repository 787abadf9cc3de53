"""Who envies whom in an assignment. This only steers the search: it decides no verdict."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.general.auction import Auction, Floats, Move
from bichores.model.exact import Integers, scaled_to_integers

_BITS = 50
"""Sums of whole numbers below 2**_BITS are exact in floating point."""
_HIGHEST_RATIO = 3


class Unfairness(NamedTuple):
    """How far an assignment is from a goal. Less is better, in the order of the fields."""

    factor: float
    squared_shortfalls: float
    envious: int


class Goal(NamedTuple):
    """A notion of fairness to search for."""

    name: str
    drop: Callable[..., float]
    """Picks the cost that an agent may leave out: `max` for EF1, and `min` for EFX."""
    capped: frozenset[int] = frozenset()
    """Envy towards these agents does not count."""
    overloaded: frozenset[int] = frozenset()
    """The envy of these agents does not count."""


EF1, EFX, EF = Goal("EF1", max), Goal("EFX", min), Goal("EF", lambda _costs, default: 0)


class Envy:
    """Agent i falls short of the goal towards j exactly when `burdens[i] > views[j, i]`.

    A view is what a bundle would cost an agent. A burden is an agent's own cost without the chore that the
    goal drops. Both are divided by the weight of the bundle's holder.
    """

    def __init__(self, auction: Auction, weights: Sequence[Fraction] | None) -> None:
        self.auction = auction
        self.goal = EF1
        self._costs = _as_floats(auction.costs, _BITS - auction.m.bit_length())
        self._totals = np.maximum(self._costs.sum(axis=0), 1)
        whole = scaled_to_integers(weights)[0] if weights else [1] * auction.n
        self.weights = _as_floats(np.array(whole, object)[:, None], _BITS)[:, 0]
        self.views = np.zeros((auction.n, auction.n))
        self.burdens = np.zeros(auction.n)
        self._sums = np.zeros_like(self.views)
        self._bundles: list[set[int]] = [set() for _ in range(auction.n)]

    def refresh(self) -> None:
        """Catch up with whatever has happened to the assignment or the goal."""
        for agent, bundle in enumerate(self.auction.bundles()):
            if self._bundles[agent] != set(bundle):
                self._bundles[agent] = set(bundle)
                self._sums[agent] = self._costs[bundle].sum(axis=0)
            self._update(agent)
        self.auction.work += self.auction.n * (3000 + self.auction.n) + 100 * self.auction.m

    def make(self, moves: Sequence[Move]) -> None:
        """Make these moves in the auction, and take note of them."""
        for slot, giver, taker in moves:
            self.auction.move(slot, taker)
            chore = int(self.auction.chore_of[slot])
            self._bundles[giver].remove(chore)
            self._bundles[taker].add(chore)
            self._sums[giver] -= self._costs[chore]
            self._sums[taker] += self._costs[chore]
        self.auction.spend(calls=len(moves))
        for agent in traders(moves):
            self._update(agent)

    def pairs(self) -> NDArray[np.bool_]:
        """Entry [j, i] says whether agent i falls short towards j."""
        self.auction.work += 1000 + self.views.size
        return self.burdens > self.views

    def ratios(self) -> Floats:
        """How many times the cheapest bundle each agent's own costs, up to a limit, with no chore dropped."""
        own = self._sums.diagonal() / self.weights
        own[list(self.goal.overloaded)] = 0
        floors = np.maximum(self.views.min(axis=0), own / _HIGHEST_RATIO)
        ratios: Floats = np.divide(own, floors, out=np.ones_like(own), where=own > floors)
        return ratios

    def shares(self) -> Floats:
        """Each agent's own cost over its proportional share, up to a common factor."""
        return self._sums.diagonal() / self.weights / self._totals  # type: ignore[no-any-return]

    def shortfall(self, agents: list[int]) -> float:
        """The sum of all shortfalls of these agents and towards them, each as a share of all the chores."""
        towards = np.maximum(self.burdens - self.views[agents], 0) / self._totals
        towards[:, agents] = 0
        own = np.maximum(self.burdens[agents] - self.views[:, agents], 0) / self._totals[agents]
        self.auction.work += 8000 + 4 * towards.size
        return float(towards.sum() + own.sum())

    def unfairness(self) -> Unfairness:
        """Measure how far the whole assignment is from the goal."""
        floors = self.views.min(axis=0)
        envious = (self.burdens > floors).nonzero()[0]
        burdens, floors = self.burdens[envious], floors[envious]
        shortfalls = np.maximum(burdens - self.views[:, envious], 0) / self._totals[envious]
        self.auction.work += 8000 + self.views.size + 2 * shortfalls.size
        # The least factor is worth having only once EF1 holds. Before, one agent's envy would mask all else.
        factor = 1.0
        if self.goal is EFX:
            factor = float((burdens / floors).max(initial=1)) if floors.all() else np.inf
        return Unfairness(factor, float(np.square(shortfalls).sum()), len(envious))

    def meets(self, weaker: Goal) -> bool:
        """Whether the assignment meets a goal that the present one implies."""
        floors = np.delete(self.views, list(weaker.capped), axis=0).min(axis=0, initial=np.inf)
        return all(
            self._burden(i, weaker) <= floors[i] for i in (self.burdens > floors).nonzero()[0].tolist()
        )

    def _update(self, agent: int) -> None:
        self.views[agent] = np.inf if agent in self.goal.capped else self._sums[agent] / self.weights[agent]
        self.burdens[agent] = self._burden(agent, self.goal)

    def _burden(self, agent: int, goal: Goal) -> float:
        own = [] if agent in goal.overloaded else self._costs[list(self._bundles[agent]), agent].tolist()
        self.auction.work += 3000 + 30 * len(own)
        return float((sum(own) - goal.drop(own, default=0)) / self.weights[agent])


def traders(moves: Sequence[Move]) -> list[int]:
    """Everybody who gives or takes in these moves."""
    return sorted({agent for move in moves for agent in (move.giver, move.taker)})


def _as_floats(columns: Integers, bits: int) -> Floats:
    """Each column as whole numbers of at most this many bits. A longer one is scaled down and rounded up."""
    excess = [max(int(top).bit_length() - bits, 0) for top in columns.max(axis=0, initial=0)]
    if any(excess):
        columns = -(-columns >> np.array(excess, columns.dtype))
    return columns.astype(float)
