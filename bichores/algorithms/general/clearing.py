"""Clearing the auction: finding the load prices at which every agent's load is within its limits.

This is a minimum-cost flow, solved by successive shortest paths. It is written out here because the search
needs it warm, many times, and in exact integers of any length, which no floating-point solver offers.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from statistics import median_high

import numpy as np

from bichores.algorithms.general.auction import ALL, GIVE, TAKE, Auction
from bichores.model.exact import Integers

_FEW_CELLS = 5000
_ROUNDS_OF_ESTIMATE = 5


def reprice(auction: Auction, multipliers: Sequence[int]) -> None:
    """Adopt any positive multipliers, and clear the auction again.

    Any load prices would do as a start. The guess keeps each agent's bid for its average chore.
    """
    olds, load_prices = auction.multipliers.tolist(), auction.load_prices.tolist()
    change = median_high(map(Fraction, multipliers, olds))
    for agent in auction.load_prices.nonzero()[0].tolist():
        own = auction.costs[auction.held_by(agent), agent].tolist()
        average = Fraction(sum(own), len(own) or 1)
        old_bid = olds[agent] * average + load_prices[agent]
        load_prices[agent] = int(old_bid * change - multipliers[agent] * average)
    auction.spend(calls=5 * auction.n)
    _deal_again(auction, multipliers, load_prices)
    meet_load_limits(auction)


def meet_load_limits(auction: Auction, *, is_near: bool = False) -> None:
    """Move load prices and chores until every load is within its limits. `is_near` trusts the prices.

    Raises:
        Infeasible: No assignment meets the limits.
    """
    if not is_near and _misplaced(auction) > auction.n and auction.costs.size > _FEW_CELLS:
        _deal_again(auction, auction.multipliers.tolist(), _estimated_load_prices(auction))
    if not _misplaced(auction):
        return
    gaps = np.array([_gaps(auction, agent) for agent in range(auction.n)])
    for direction in GIVE, TAKE:
        for agent in (auction.room(direction) < 0).nonzero()[0].tolist():
            while auction.room(direction)[agent] < 0:
                path = _cheapest_path(auction, agent, direction, gaps)
                for changed in _pass_along(auction, path[::direction]):
                    gaps[changed] = _gaps(auction, changed)
    auction.held_bids = auction.bids(auction.chore_of, auction.holder_of)


def _deal_again(auction: Auction, multipliers: Sequence[int], load_prices: Sequence[int]) -> None:
    auction.set_prices(multipliers, load_prices)
    auction.deal(auction.lowest_bids()[0] < auction.chore_prices())


def _misplaced(auction: Auction) -> int:
    return -int(np.minimum([auction.room(GIVE), auction.room(TAKE)], 0).sum())


def _gaps(auction: Auction, giver: int) -> Integers:
    """For each taker, the least growth in weighted cost if the giver hands over a chore, or `far`."""
    chores = auction.held_by(giver)
    weighted = auction.weighted_costs(chores, ALL)
    auction.spend(calls=4, cells=2 * weighted.size)
    growth = np.where(auction.may_take[chores], weighted - weighted[:, giver, None], auction.far)
    return growth.min(axis=0, initial=auction.far)  # type: ignore[no-any-return]


def _cheapest_path(auction: Auction, source: int, direction: int, gaps: Integers) -> list[int]:
    """Find how the source can give or take one chore at the least growth in bids.

    The path ends at an agent with room, or at one who has room once its load price is back at 0. The load
    prices of all nearer agents are moved just enough to make every step of it a tie. The method is Bellman
    and Ford's, which suits numpy: each round scans all the agents who have come nearer.
    """
    limits, far = auction.limits, auction.far
    edges, limit = (gaps, limits.most) if direction == GIVE else (gaps.T, limits.least)
    potential = direction * auction.load_prices
    spare = direction * (limit - auction.loads)
    spare[source] += 1  # A path that ends where it begins moves no chore.
    to_end = np.where(spare > 0, np.where(auction.room(direction) > 0, 0, -potential), far)
    distance = np.full(auction.n, far, potential.dtype)
    distance[source] = 0
    previous, nearer = np.zeros(auction.n, np.intp), distance == 0
    while True:
        end = (distance + to_end).argmin()
        length = min(distance[end] + to_end[end], far // 2)
        agents = (nearer & (distance < length)).nonzero()[0]
        if not len(agents):
            break
        through = edges[agents] + (distance - potential)[agents, None]
        shortest = through.min(axis=0) + potential
        nearer = shortest < distance
        distance[nearer] = shortest[nearer]
        previous[nearer] = agents[through[:, nearer].argmin(axis=0)]
        auction.spend(calls=6, cells=through.size + 8 * auction.n)
    reached = distance < length
    if length == far // 2:
        raise limits.bottleneck(auction.bundles(), reached, overloaded=direction == GIVE)
    auction.load_prices[reached] += direction * (length - distance[reached])
    path = [int(end)]
    while path[-1] != source:
        path.append(int(previous[path[-1]]))
    return path[::-1]


def _pass_along(auction: Auction, path: list[int]) -> set[int]:
    """Let each agent hand the next one a chore for which they tie. Return all whose gaps have changed."""
    hops = []
    for giver, taker in pairwise(path):
        chores = auction.held_by(giver)
        chores = chores[auction.may_take[chores, taker]]
        growth = auction.bids(chores, taker) - auction.bids(chores, giver)
        hops.append((chores[growth.argmin()], giver, taker))
    changed = set(path)
    for chore, giver, taker in hops:
        auction.move(chore, giver, taker)
        changed.update(auction.holders(chore).tolist())
    auction.spend(calls=6 + 4 * len(hops))
    return changed


def _estimated_load_prices(auction: Auction) -> list[int]:
    """Load prices under which few chores need to move. Only speed depends on them, so floats will do.

    In each round, every agent takes the price nearest 0 at which it would win an allowed number of chores.
    """
    limits, n, m = auction.limits, auction.n, auction.m
    shift = max(auction.far.bit_length() - 1000, 0)
    weighted = (auction.weighted_costs(ALL, ALL) >> shift).astype(float)
    prices, highest = (auction.load_prices >> shift).astype(float), weighted.max()
    weighted[~limits.allowed.T] = 8 * highest
    chores, agents, copies = np.arange(m), np.arange(n), limits.open_copies
    least, most = (np.clip(load - limits.pinned_loads, 0, m) for load in (limits.least, limits.most))
    for _ in range(_ROUNDS_OF_ESTIMATE):
        bids = weighted + prices
        ranked = np.sort(bids, axis=1)
        last_in, first_out = (ranked[chores, np.clip(copies + step, 0, n - 1), None] for step in (-1, 0))
        # An agent wins a chore exactly while its load price is below its margin for that chore.
        margins = np.where(bids <= last_in, first_out, last_in) - weighted
        margins[copies == 0] = -8 * highest
        margins = np.sort(margins.T.copy(), axis=1)[:, ::-1]
        for_most, for_least = (
            (margins[agents, np.maximum(load - 1, 0)] + margins[agents, np.minimum(load, m - 1)]) / 2
            for load in (most, least)
        )
        prices = np.minimum(np.where(most < m, for_most, 0).clip(0), np.where(least, for_least, np.inf))
        prices = prices.clip(-2 * highest, 2 * highest)
        auction.work += 10 * bids.size
    return [round(price) << shift for price in prices.tolist()]
