"""An auction as the search sees it: rough costs and earnings, and the moves that prices allow."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from bichores.algorithms.general.auction import GRAIN, TAKE, Auction, Floats, Indices, in_floats
from bichores.model.shares import scales_of

_BITS_OF_A_FLOAT = 900


class Exchange:
    """It offers what `envy.Holdings` describes. Chores can move only after `find_ties`.

    Attributes:
        offered: For each slot, whether its holder bids the chore's price, and so may give it away.
        wants: For each agent and chore, whether the agent bids the price, and so may take it.
        prices: Each chore's price, roughly.
        earnings: The price of each bundle. A pinned chore earns its holder's bid.
    """

    def __init__(self, auction: Auction, weights: Sequence[Fraction] | None) -> None:
        self.auction, self.n = auction, auction.n
        scales, _ = in_floats(np.array(scales_of(weights, self.n), object)[:, None])
        self.scales = np.maximum(scales[:, 0], GRAIN)
        # Scaled sums are not exact, and a tie must not pass for envy.
        self._slack = 2.0**-46 if weights else 0
        self.totals = np.maximum(auction.rough_costs.sum(axis=0), 0.5)  # Only a total of 0 is any less.

    def bundle(self, agent: int) -> list[int]:
        return [*self.auction.limits.pins[agent], *self.auction.held_by(agent).tolist()]

    def costs_of(self, chores: list[int]) -> Floats:
        return self.auction.rough_costs.take(chores, axis=0).sum(axis=0)  # type: ignore[no-any-return]

    def own_costs(self, agent: int) -> list[float]:
        own = self.auction.rough_costs[:, agent][self.bundle(agent)].tolist() or [0]
        self.auction.work += 6000 + 30 * len(own) + self.n
        total = sum(own) - self._slack
        return [total, total - min(own), total - max(own)]

    def floors(self, scales: list[float]) -> Floats:
        return np.zeros(self.n)

    def find_ties(self) -> None:
        """Catch up with new prices."""
        auction, (pin_holders, pins) = self.auction, self.auction.limits.pinned_pairs
        prices, (lowest, bidders) = auction.chore_prices(), auction.lowest_bids()
        self.offered = auction.held_bids == prices[auction.chore_of]
        self.wants = (bidders & (lowest == prices)[:, None]).T.copy()
        amounts = np.concatenate((prices, auction.bids(pins, pin_holders)))
        excess = max(int(abs(amounts).max(initial=0)).bit_length() - _BITS_OF_A_FLOAT, 0)
        rough = (amounts >> excess).astype(float)
        self.prices = rough[: auction.m]
        paid = np.concatenate((self.prices[auction.chore_of], rough[auction.m :]))
        self.earnings = np.bincount(np.concatenate((auction.holder_of, pin_holders)), paid, self.n)
        auction.spend(calls=8)

    def move(self, chore: int, giver: int, taker: int) -> None:
        self.auction.move(chore, giver, taker)
        self.wants[giver, chore], self.wants[taker, chore] = True, False
        self.earnings[giver] -= self.prices[chore]
        self.earnings[taker] += self.prices[chore]

    def ties(self, agent: int, direction: int) -> tuple[Indices, Indices]:
        """Each chore that the agent can give or take, and the partner in that move."""
        auction = self.auction
        auction.spend(calls=8, cells=2 * len(self.offered))
        if direction == TAKE:
            slots = (self.wants[agent][auction.chore_of] & self.offered).nonzero()[0]
            return auction.chore_of[slots], auction.holder_of[slots]
        own = auction.chore_of[(auction.holder_of == agent) & self.offered]
        partners, columns = self.wants[:, own].nonzero()
        return own[columns], partners
