"""A feasible assignment of least weighted cost, with the exact dual prices that prove it.

Agent i *bids* `multipliers[i] * cost + load_prices[i]` for each chore, and every chore is with the lowest
bidders who may take it. A load price is positive only at the maximum load and negative only at the minimum.
By linear programming duality, the sum of multiplier times cost is then least among all feasible
assignments, even fractional ones, so the assignment is fractionally Pareto optimal (fPO).
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.general.limits import Limits
from bichores.model.allocation import Bundles
from bichores.model.exact import Integers, integer_type

Indices = NDArray[np.intp]

GIVE, TAKE = 1, -1
"""The two directions of a path of trades: its first agent gives a chore away, or takes one."""

ALL = slice(None)

_WORK_OF_A_CALL = 2000
_WORK_OF_A_LONG_INTEGER = 12


class Move(NamedTuple):
    """One slot changes hands."""

    slot: int
    giver: int
    taker: int


class Snapshot(NamedTuple):
    """All that is needed to return to an assignment."""

    holder_of: Indices
    multipliers: list[int]
    load_prices: list[int]


class Auction:
    """Who holds each *slot*, which is a copy of a chore that is not pinned.

    Matrices here have one row for each chore. All prices are integers, so every comparison is exact.
    `work` counts the cells read, which bounds a search in the same way on every machine. A new auction
    ignores the load limits until `clearing.meet_load_limits` has run.
    """

    def __init__(self, limits: Limits, multipliers: Sequence[int]) -> None:
        self.limits = limits
        instance = limits.instance
        self.n, self.m = instance.n, instance.m
        self.costs = np.ascontiguousarray(instance.matrix.T, integer_type(instance.highest))
        self.may_take = limits.allowed.T.copy()
        self.chore_of = np.repeat(np.arange(self.m), limits.open_copies)
        self.holder_of = np.full(len(self.chore_of), -1)
        self.loads = limits.pinned_loads.copy()
        self.work = 0
        self._first_slot = np.cumsum([0, *limits.open_copies])
        self.set_prices(multipliers, [0] * self.n)
        self.deal(range(self.m))

    def bundles(self, snapshot: Snapshot | None = None) -> Bundles:
        bundles = [list(pins) for pins in self.limits.pins]
        for chore, holder in zip(self.chore_of.tolist(), (snapshot or self).holder_of.tolist(), strict=True):
            bundles[holder].append(chore)
        return [sorted(bundle) for bundle in bundles]

    def snapshot(self) -> Snapshot:
        return Snapshot(self.holder_of.copy(), self.multipliers.tolist(), self.load_prices.tolist())

    def restore(self, snapshot: Snapshot) -> None:
        self.may_take[self.chore_of, self.holder_of] = True
        self.holder_of = snapshot.holder_of.copy()
        self.may_take[self.chore_of, self.holder_of] = False
        self.loads = self.limits.pinned_loads + np.bincount(self.holder_of, minlength=self.n)
        self.set_prices(snapshot.multipliers, snapshot.load_prices)

    def spend(self, *, calls: int = 1, cells: int = 0) -> None:
        """Count the work of some calls of numpy, and of reading this many bids or costs."""
        self.work += calls * _WORK_OF_A_CALL + cells * (_WORK_OF_A_LONG_INTEGER if self._is_long else 1)

    def slots(self, chore: int) -> slice:
        return slice(self._first_slot[chore], self._first_slot[chore + 1])

    def bids(self, chores: Indices | slice | int, agents: Indices | slice | int) -> Integers:
        bids = self.costs[chores, agents] * self.multipliers[agents] + self.load_prices[agents]
        self.spend(cells=bids.size)
        return bids  # type: ignore[no-any-return]

    def chore_prices(self) -> Integers:
        """The highest bid among each chore's holders, or 0 if all its copies are pinned."""
        prices = np.zeros(self.m, self.held_bids.dtype)
        prices[self.chore_of] = self.held_bids
        np.maximum.at(prices, self.chore_of, self.held_bids)
        return prices

    def move(self, slot: int, taker: int) -> Move:
        chore, giver = self.chore_of[slot], int(self.holder_of[slot])
        self.may_take[chore, giver], self.may_take[chore, taker] = True, False
        self.holder_of[slot] = taker
        self.loads[giver] -= 1
        self.loads[taker] += 1
        return Move(slot, giver, taker)

    def room(self, direction: int) -> Integers:
        """How many more chores each agent may receive (GIVE) or lose (TAKE) at its present load price."""
        ahead, behind = (self.limits.most, self.limits.least)[::direction]
        return direction * (np.where(direction * self.load_prices < 0, behind, ahead) - self.loads)

    def lowest_bids(self, group: Indices) -> Integers:
        """For each chore, the lowest bid of a member who may take it, or `far` if none may."""
        bids = self.bids(ALL, group)
        return bids.min(axis=1, initial=self.far, where=self.may_take[:, group])  # type: ignore[no-any-return]

    def set_prices(self, multipliers: Sequence[int], load_prices: Sequence[int]) -> None:
        """Change the bids, and leave every chore where it is."""
        # Load prices move by sums of at most n differences of bids, so no distance comes near `far`.
        highest_bid = max(multipliers) * max(self.limits.instance.highest, 1)
        self.far = 8 * (max(map(abs, load_prices)) + 4 * self.n * highest_bid)
        kind = integer_type(4 * self.far)
        self._is_long = kind.hasobject
        self.multipliers, self.load_prices = np.array(multipliers, kind), np.array(load_prices, kind)
        self.costs = self.costs.astype(kind, copy=False)
        self.held_bids = self.bids(self.chore_of, self.holder_of)

    def deal(self, chores: Iterable[int]) -> None:
        """Give these chores to their lowest bidders, dearest first, and among equals to the least loaded."""
        offers = []
        for chore in chores:
            if copies := self.limits.open_copies[chore]:
                holders = self.holder_of[self.slots(chore)]
                self.loads[holders[holders >= 0]] -= 1
                self.may_take[chore] = self.limits.allowed[:, chore]
                bids = np.where(self.may_take[chore], self.bids(chore, ALL), self.far)
                price = np.partition(bids, copies - 1)[copies - 1]
                bidders = (bids <= price).nonzero()[0]
                offers.append((price, chore, bidders, bids[bidders] == price))
        for _, chore, bidders, at_price in sorted(offers, key=lambda offer: -offer[0]):
            loads = self.loads[bidders]
            order = np.lexsort((loads, loads >= self.limits.most[bidders], at_price))
            self.holder_of[self.slots(chore)] = takers = bidders[order[: self.limits.open_copies[chore]]]
            self.loads[takers] += 1
            self.may_take[chore, takers] = False
        self.spend(calls=5 * len(offers))
        self.held_bids = self.bids(self.chore_of, self.holder_of)
