"""A feasible assignment of least weighted cost, with the exact dual prices that prove it.

Agent i *bids* `multipliers[i] * cost + load_prices[i]` for each chore, and every chore is with the lowest
bidders who may take it. A load price is positive only at the maximum load and negative only at the minimum.
By linear programming duality, the sum of multiplier times cost is then least among all feasible
assignments, even fractional ones, so the assignment is fractionally Pareto optimal (fPO).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.general.limits import Limits
from bichores.model.allocation import Bundles
from bichores.model.constraints import Flags
from bichores.model.exact import Integers, integer_type

Indices = NDArray[np.intp]
Positions = Indices | slice | int
Floats = NDArray[np.float64]

GIVE, TAKE = 1, -1
"""The two directions of a path of trades: its first agent gives a chore away, or takes one."""

ALL = slice(None)

_WORK_OF_A_CALL = 2000
_WORK_OF_A_LONG_INTEGER = 12
GRAIN = 2.0**-51
ROUNDING, _UNDERFLOW = 1e-12, 1e-300
"""Bounds on the relative and the absolute error of a bid that is worked out in floats."""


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
        self.rough_costs, units = in_floats(self.costs)
        self._units = np.array(units, object)
        self.may_take = limits.allowed.T.copy()
        self.chore_of: Indices = np.repeat(np.arange(self.m), limits.open_copies)
        self.holder_of = np.full(len(self.chore_of), -1)
        self.work = 0
        self._top_cost = max(instance.highest, 1)
        self._first_slot = np.cumsum([0, *limits.open_copies])
        self.set_prices(multipliers, [0] * self.n)
        self.deal(np.ones(self.m, bool))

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
        self.loads = self._loads(self.holder_of)
        self.set_prices(snapshot.multipliers, snapshot.load_prices)

    def _loads(self, holders: Indices) -> Integers:
        return self.limits.pinned_loads + np.bincount(holders, minlength=self.n)  # type: ignore[no-any-return]

    def spend(self, *, calls: int = 1, cells: int = 0) -> None:
        """Count the work of some calls of numpy, and of reading this many bids or costs."""
        self.work += calls * _WORK_OF_A_CALL + cells * self._work_of_a_cell

    def holders(self, chore: int) -> Indices:
        return self.holder_of[self._first_slot[chore] : self._first_slot[chore + 1]]

    def held_by(self, agent: int) -> Indices:
        """The agent's chores, but for its pins."""
        return self.chore_of[self.holder_of == agent]  # type: ignore[no-any-return]

    def weighted_costs(self, chores: Positions, agents: Positions) -> Integers:
        """Costs times multipliers. Every such product is made here, in the type that `set_prices` chose.

        Left to itself, numpy multiplies an int64 array by a single Python integer in int64, which wraps.
        """
        costs, multipliers = self.costs[chores, agents], self.multipliers[agents]
        return np.multiply(costs, multipliers, dtype=self.multipliers.dtype)  # type: ignore[no-any-return]

    def bids(self, chores: Positions, agents: Positions) -> Integers:
        bids = self.weighted_costs(chores, agents) + self.load_prices[agents]
        self.spend(cells=bids.size)
        return bids  # type: ignore[no-any-return]

    def chore_prices(self) -> Integers:
        """The highest bid among each chore's holders, or 0 if all its copies are pinned."""
        prices = np.zeros(self.m, self.held_bids.dtype)
        prices[self.chore_of] = self.held_bids
        np.maximum.at(prices, self.chore_of, self.held_bids)
        return prices

    def move(self, chore: int, giver: int, taker: int) -> None:
        holders = self.holders(chore)
        holders[holders == giver] = taker
        self.may_take[chore, giver], self.may_take[chore, taker] = True, False
        self.loads[giver] -= 1
        self.loads[taker] += 1

    def room(self, direction: int) -> Integers:
        """How many more chores each agent may receive (GIVE) or lose (TAKE) at its present load price."""
        least, most = self.limits.least, self.limits.most
        if direction == GIVE:
            return np.where(self.load_prices < 0, least, most) - self.loads
        return self.loads - np.where(self.load_prices > 0, most, least)

    def lowest_bids(self, group: Indices | slice = ALL) -> tuple[Integers, Flags]:
        """For each chore, the lowest bid of a member who may take it (or `far`), and which members bid so."""
        may_take = self.may_take[:, group]
        if not self.multipliers.dtype.hasobject:
            bids = self.bids(ALL, group)
            lowest = bids.min(axis=1, initial=self.far, where=may_take)
            return lowest, may_take & (bids == lowest[:, None])
        # Long integers are slow, so floats first rule out the bids that are clearly not the lowest.
        rates = (self.multipliers[group] * self._units[group] / self.far).astype(float)
        load_prices = (self.load_prices[group] / self.far).astype(float)
        rough = self.rough_costs[:, group] * rates + load_prices
        margin = ROUNDING * (rates + abs(load_prices)) + _UNDERFLOW
        ceiling = (rough + margin).min(axis=1, initial=1, where=may_take)
        bidders = may_take & (rough - margin <= ceiling[:, None])
        self.work += 5 * _WORK_OF_A_CALL + 2 * bidders.size
        chores, members = bidders.nonzero()
        bids = self.bids(chores, np.arange(self.n)[group][members])
        lowest = np.full(self.m, self.far, object)
        np.minimum.at(lowest, chores, bids)
        bidders[chores, members] = bids == lowest[chores]
        return lowest, bidders

    def set_prices(self, multipliers: Sequence[int], load_prices: Sequence[int]) -> None:
        """Change the bids, and leave every chore where it is."""
        # `far` stands for infinity. Load prices move by sums of at most n differences of bids, so no bid or
        # distance comes near it, and a type that holds 4 * far holds every sum that the search makes.
        highest_bid = max(multipliers) * self._top_cost
        self.far = 8 * (max(map(abs, load_prices)) + 4 * self.n * highest_bid)
        kind = integer_type(4 * self.far)
        self._work_of_a_cell = _WORK_OF_A_LONG_INTEGER + self.far.bit_length() // 32 if kind.hasobject else 1
        self.multipliers, self.load_prices = np.array(multipliers, kind), np.array(load_prices, kind)
        self.held_bids = self.bids(self.chore_of, self.holder_of)

    def deal(self, marked: Flags) -> None:
        """Give the marked chores to their lowest bidders, then ties, dearest first, to the least loaded."""
        chores = (marked & (self.limits.open_copies > 0)).nonzero()[0]
        copies, allowed = self.limits.open_copies[chores], self.limits.allowed.T[chores]
        bids = self.bids(chores, ALL)
        bids[~allowed] = self.far
        prices = np.sort(bids, axis=1)[np.arange(len(chores)), copies - 1]
        wins, tied = bids <= prices[:, None], bids == prices[:, None]
        contested = (wins.sum(axis=1) > copies).nonzero()[0]
        wins[contested] ^= tied[contested]
        slots, missing = marked[self.chore_of], copies - wins.sum(axis=1)
        self.loads = self._loads(self.holder_of[~slots]) + wins.sum(axis=0)
        for row in contested[np.argsort(-prices[contested], kind="stable")]:
            bidders = tied[row].nonzero()[0]
            loads = self.loads[bidders]
            takers = bidders[np.lexsort((loads, loads >= self.limits.most[bidders]))[: missing[row]]]
            wins[row, takers] = True
            self.loads[takers] += 1
        self.holder_of[slots] = wins.nonzero()[1]
        self.may_take[chores] = allowed & ~wins
        self.spend(calls=10 + 2 * len(contested), cells=4 * bids.size)
        self.held_bids = self.bids(self.chore_of, self.holder_of)


def in_floats(columns: Integers) -> tuple[Floats, list[int]]:
    """Each column divided by its unit, a power of two, so that all add up to about the same. And the units.

    They are rounded up so finely that small numbers stay exact, and so coarsely that every sum is.
    """
    kind = integer_type(int(columns.max(initial=0)) * len(columns) * 2)
    units = [1 << total.bit_length() for total in columns.sum(axis=0, dtype=kind).tolist()]
    shares = (columns / np.array(units, kind)).astype(float, copy=False)
    return np.ceil(shares / GRAIN) * GRAIN, units
