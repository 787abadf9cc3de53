"""A feasible assignment of least weighted cost, with the exact dual prices that prove it.

Agent i *bids* `multipliers[i] * cost + load_prices[i]` for each chore, and every chore is with the lowest
bidders who may take it. A load price is positive only at the maximum load and negative only at the minimum.
By linear programming duality, the sum of multiplier times cost is then least among all feasible
assignments, even fractional ones, so the assignment is fractionally Pareto optimal (fPO).
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.general.limits import Limits
from bichores.model.allocation import Bundles
from bichores.model.exact import Integers, integer_type

Indices = NDArray[np.intp]

GIVE, TAKE = 1, -1
"""The two directions in which an agent can trade, as the sign by which that makes its load price move."""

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
    `work` counts the cells read, which bounds a search in the same way on every machine.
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
        self._deal(range(self.m))
        self._meet_load_limits()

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

    def bids(self, chores: Indices | slice | int, agents: Indices | slice | int) -> Integers:
        bids = self.costs[chores, agents] * self.multipliers[agents] + self.load_prices[agents]
        self.work += _WORK_OF_A_CALL + bids.size * self._work_of_a_cell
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

    def has_room(self, direction: int) -> NDArray[np.bool_]:
        """Who may take a chore that another agent gives (GIVE), or give one that another takes (TAKE)."""
        return direction * (self._bounds(direction) - self.loads) > 0  # type: ignore[no-any-return]

    def ties(self, agent: int, direction: int) -> tuple[Indices, Indices]:
        """Each slot that the agent can give or take at an equal bid, and the partner in that move."""
        if direction == GIVE:
            own = (self.holder_of == agent).nonzero()[0]
            chores = self.chore_of[own]
            tied = self.bids(chores, slice(None)) == self.held_bids[own, None]
            rows, partners = (tied & self.may_take[chores]).nonzero()
            return own[rows], partners
        tied = self.bids(self.chore_of, agent) == self.held_bids
        slots = (tied & self.may_take[self.chore_of, agent]).nonzero()[0]
        return slots, self.holder_of[slots]

    def lowest_bids(self, group: Indices) -> Integers:
        """For each chore, the lowest bid of a member who may take it, or `far` if none may."""
        bids = self.bids(slice(None), group)
        return bids.min(axis=1, initial=self.far, where=self.may_take[:, group])  # type: ignore[no-any-return]

    def set_prices(self, multipliers: Sequence[int], load_prices: Sequence[int]) -> None:
        """Change the bids and nothing else. The caller knows that no holder is outbid."""
        # Load prices move by sums of at most n differences of bids, so no distance comes near `far`.
        highest_bid = max(multipliers) * max(self.limits.instance.highest, 1)
        self.far = 8 * (max(map(abs, load_prices)) + 4 * self.n * highest_bid)
        kind = integer_type(4 * self.far)
        self._work_of_a_cell = _WORK_OF_A_LONG_INTEGER if kind.hasobject else 1
        self.multipliers, self.load_prices = np.array(multipliers, kind), np.array(load_prices, kind)
        self.costs = self.costs.astype(kind, copy=False)
        self.held_bids = self.bids(self.chore_of, self.holder_of)

    def reprice(self, multipliers: Sequence[int]) -> None:
        """Adopt any positive multipliers, and restore optimality.

        Any load prices would do as a start. The guess keeps each agent's bid for its average chore.
        """
        change = sorted(map(Fraction, multipliers, self.multipliers.tolist()))[self.n // 2]
        own, slots = np.zeros(self.n, object), np.bincount(self.holder_of, minlength=self.n)
        np.add.at(own, self.holder_of, self.costs[self.chore_of, self.holder_of].astype(object))
        before = zip(self.multipliers.tolist(), self.load_prices.tolist(), own, slots.tolist(), strict=True)
        guess = [
            int(price * change + (old * change - new) * cost / max(count, 1)) if price else 0
            for new, (old, price, cost, count) in zip(multipliers, before, strict=True)
        ]
        self.work += 5 * _WORK_OF_A_CALL * self.n
        self.set_prices(multipliers, guess)
        outbid = self.bids(slice(None), slice(None)) < self.chore_prices()[:, None]
        self._deal((outbid & self.may_take).any(axis=1).nonzero()[0].tolist())
        self._meet_load_limits()

    def _meet_load_limits(self) -> None:
        for direction in GIVE, TAKE:
            for agent in (direction * (self.loads - self._bounds(direction)) > 0).nonzero()[0].tolist():
                while direction * (self.loads[agent] - self._bounds(direction)[agent]) > 0:
                    self._augment(agent, direction)

    def _bounds(self, direction: int) -> Integers:
        """The most (GIVE) or the fewest (TAKE) chores that each agent may hold at its load price."""
        ahead, behind = (self.limits.most, self.limits.least)[::direction]
        return np.where(direction * self.load_prices < 0, behind, ahead)

    def _deal(self, chores: Iterable[int]) -> None:
        """Give these chores to their lowest bidders, dearest first, and among equals to the least loaded."""
        offers = []
        for chore in chores:
            slots = slice(self._first_slot[chore], self._first_slot[chore + 1])
            if copies := slots.stop - slots.start:
                holders = self.holder_of[slots]
                self.loads[holders[holders >= 0]] -= 1
                self.may_take[chore] = self.limits.allowed[:, chore]
                bids = np.where(self.may_take[chore], self.bids(chore, slice(None)), self.far)
                price = np.partition(bids, copies - 1)[copies - 1]
                bidders = (bids <= price).nonzero()[0]
                offers.append((price, chore, slots, bidders, bids[bidders] == price))
        for _, chore, slots, bidders, at_price in sorted(offers, key=lambda offer: -offer[0]):
            loads = self.loads[bidders]
            order = np.lexsort((loads, loads >= self.limits.most[bidders], at_price))
            self.holder_of[slots] = takers = bidders[order[: slots.stop - slots.start]]
            self.loads[takers] += 1
            self.may_take[chore, takers] = False
            self.work += 4 * _WORK_OF_A_CALL
        self.held_bids = self.bids(self.chore_of, self.holder_of)

    def _augment(self, source: int, direction: int) -> None:
        """Bring the source one chore nearer its limit along a cheapest path, found by Dijkstra's method.

        The path ends at an agent with room, or at one who has room once its load price is back at 0.
        The load prices of all nearer agents then move just enough to make every step a tie.
        """
        far, limit = self.far, self.limits.most if direction == GIVE else self.limits.least
        to_end = np.where(self.has_room(direction), 0, -direction * self.load_prices)
        spare = direction * (limit - self.loads)
        spare[source] += 1  # A path that ends where it begins moves no chore.
        to_end[spare <= 0] = far
        distance = np.full(self.n, far, self.load_prices.dtype)
        distance[source] = 0
        previous, scanned = np.zeros(self.n, np.intp), np.zeros(self.n, bool)
        while True:
            waiting = np.where(scanned, far, distance)
            agent, end = int(waiting.argmin()), int((distance + to_end).argmin())
            if (length := distance[end] + to_end[end]) <= waiting[agent]:
                break
            scanned[agent] = True
            through = self._extra_bids(agent, direction) + distance[agent]
            previous[through < distance] = agent
            np.minimum(distance, through, out=distance)
        if length >= far:
            raise self.limits.bottleneck(self.bundles(), scanned, overloaded=direction == GIVE)
        path = [end]
        while path[-1] != source:
            path.append(int(previous[path[-1]]))
        hops = pairwise(path[::-direction])
        for slot, taker in [(self._cheapest_slot(giver, taker), taker) for giver, taker in hops]:
            self.move(slot, taker)
        self.load_prices[scanned] += direction * (length - distance[scanned])
        self.held_bids = self.bids(self.chore_of, self.holder_of)

    def _extra_bids(self, agent: int, direction: int) -> Integers:
        """For each partner, the least by which a taker's bid exceeds the giver's in a move between them."""
        self.work += 4 * _WORK_OF_A_CALL
        if direction == GIVE:
            own = (self.holder_of == agent).nonzero()[0]
            chores = self.chore_of[own]
            extra = self.bids(chores, slice(None)) - self.held_bids[own, None]
            return extra.min(axis=0, initial=self.far, where=self.may_take[chores])  # type: ignore[no-any-return]
        slots = self.may_take[self.chore_of, agent].nonzero()[0]
        least = np.full(self.n, self.far, self.load_prices.dtype)
        extra = self.bids(self.chore_of[slots], agent) - self.held_bids[slots]
        np.minimum.at(least, self.holder_of[slots], extra)
        return least

    def _cheapest_slot(self, giver: int, taker: int) -> int:
        slots = (self.holder_of == giver).nonzero()[0]
        slots = slots[self.may_take[self.chore_of[slots], taker]]
        return int(slots[(self.bids(self.chore_of[slots], taker) - self.held_bids[slots]).argmin()])
