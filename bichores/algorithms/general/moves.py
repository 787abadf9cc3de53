"""Ways to reduce envy and burdens while an assignment stays fractionally Pareto optimal.

Each is a generator that yields after every change, so that the search can keep the best and stop at will.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import starmap
from operator import mul
from random import Random

import numpy as np

from bichores.algorithms.envy import EF, Envy, traders
from bichores.algorithms.general.auction import GIVE, ROUNDING, TAKE, Auction, Floats
from bichores.algorithms.general.clearing import reprice
from bichores.algorithms.general.exchange import Exchange
from bichores.algorithms.walk import walk
from bichores.model.allocation import Transfer
from bichores.model.constraints import Flags

_MOST_BITS = 3000
"""Exact ties can need long multipliers. A certificate holds numbers of up to 1,000 digits."""
_GRID = 1 << 20
_NUDGES = 30
_HIGHEST_RATIO = 3


def follow_prices(envy: Envy[Exchange], random: Random) -> Iterator[None]:
    """The classic market: bring work to the least earner among the envied.

    An agent's *earning* is the price of its bundle. If a path of ties leads to the least earner from
    somebody who would still earn more, each agent on it passes a chore on. If not, all whom the paths reach
    lower their bids by one factor, until a new tie appears. This can cycle, so it stops after a while.
    """
    exchange, auction = envy.holdings, envy.holdings.auction
    exchange.find_ties()
    stuck = np.zeros(auction.n, bool)
    steps = 20 * auction.n + 3 * len(auction.chore_of)
    while steps > 0 and len(envied := ((envy.burdens > envy.views).any(axis=1) & ~stuck).nonzero()[0]):
        # Finding the envied reads the whole table, so a large instance serves several of them in a row.
        for _ in range(1 + len(envied) // 16):
            steps -= 1
            poorest = int(envied[(exchange.earnings * exchange.scales)[envied].argmin()])
            path, reached = _path_from_a_richer_agent(exchange, poorest)
            if path:
                envy.trade(_in_bulk(exchange, path))
            elif _lower_bids_to_next_tie(auction, reached):
                exchange.find_ties()
            else:
                stuck |= reached
                break
        yield


def _path_from_a_richer_agent(exchange: Exchange, poorest: int) -> tuple[list[Transfer], Flags]:
    """A shortest path of ties, and everybody reached. The path is empty if there is none."""
    auction, earnings, scales = exchange.auction, exchange.earnings, exchange.scales
    to_beat = earnings[poorest] * scales[poorest] * (1 + ROUNDING)
    may_give = (auction.room(TAKE) > 0) & (auction.room(GIVE)[poorest] > 0)
    reached = np.arange(auction.n) == poorest
    layers, offer_of = [np.array([poorest])], np.zeros(auction.n, np.intp)
    while len(layers[-1]):
        wanted = exchange.wants[layers[-1]].any(axis=0) & (exchange.prices > 0)
        slots = (wanted[auction.chore_of] & exchange.offered & ~reached[auction.holder_of]).nonzero()[0]
        chores, givers = auction.chore_of[slots], auction.holder_of[slots]
        left = np.where(
            may_give[givers], (earnings[givers] - exchange.prices[chores]) * scales[givers], -np.inf
        )
        auction.spend(
            calls=6, cells=3 * len(auction.chore_of) + 4 * len(slots) + len(layers[-1]) * auction.m // 16
        )
        if left.max(initial=-np.inf) > to_beat:
            path, chore, giver = [], chores[left.argmax()], givers[left.argmax()]
            for takers in reversed(layers):
                taker = takers[exchange.wants[takers, chore].argmax()]
                path.append(Transfer(chore, giver, taker))
                chore, giver = offer_of[taker], taker
            return path, reached
        offer_of[givers], reached[givers] = chores, True
        layers.append(np.bincount(givers).nonzero()[0])
    return [], reached


def _in_bulk(exchange: Exchange, path: list[Transfer]) -> list[Transfer]:
    """Repeat a path with more chores at the same prices, to close up to half the gap between its ends."""
    auction, prices, scales = exchange.auction, exchange.prices, exchange.scales
    richer, poorer = path[0].giver, path[-1].taker
    gap = exchange.earnings[richer] * scales[richer] - exchange.earnings[poorer] * scales[poorer]
    step = max(prices[chore] for chore, _, _ in path) * scales[traders(path)].max()
    if gap < 8 * step:
        return path
    lots = []
    for chore, giver, taker in path:
        chores, holders = exchange.ties(taker, TAKE)
        alike = chores[(holders == giver) & (prices[chores] == prices[chore])]
        lots.append([Transfer(other, giver, taker) for other in alike.tolist()])
    count = int(min(gap / step / 4, auction.room(TAKE)[richer], auction.room(GIVE)[poorer], *map(len, lots)))
    return [transfer for lot in lots for transfer in lot[:count]]


def _lower_bids_to_next_tie(auction: Auction, inside: Flags) -> bool:
    """Scale a group's multipliers and load prices down until it ties for a chore held outside it.

    Nothing happens, and the result is False, if there is no such tie or its numbers would be too long.
    """
    held, held_inside = auction.held_bids, inside[auction.holder_of]
    if (held[held_inside] < 0).any():  # Scaling would raise these bids.
        return False
    offered = auction.lowest_bids(inside.nonzero()[0])[0][auction.chore_of]
    wanted = ~held_inside & (held > 0) & (offered < auction.far)
    held, offered = held[wanted], offered[wanted]
    auction.spend(calls=10, cells=4 * len(held) + 10 * auction.n)
    rough = held / offered
    nearest = rough >= rough.max(initial=0) * (1 - ROUNDING)
    factors = starmap(Fraction, set(zip(held[nearest].tolist(), offered[nearest].tolist(), strict=True)))
    numerator, denominator = max(factors, default=1).as_integer_ratio()
    prices = np.array([auction.multipliers, auction.load_prices], object)
    prices[:, inside] *= numerator
    prices[:, ~inside] *= denominator
    prices //= math.gcd(*prices.flat)
    if numerator == denominator or prices[0].max().bit_length() > _MOST_BITS:
        return False
    auction.set_prices(*prices.tolist())
    return True


def nudge_multipliers(envy: Envy[Exchange], random: Random) -> Iterator[None]:
    """Raise every agent's multiplier at once, each by a power of its own cost over the cheapest bundle's.

    The power shrinks when a step overshoots, so the method finds the scale of the costs by itself. It needs
    no ties, which suits costs of many values and tight load limits.
    """
    power, before = random.uniform(0.25, 0.5), math.inf
    for _ in range(_NUDGES):
        own = envy.own_costs[:, EF.level]
        floors = np.maximum(envy.views.min(axis=0), own / _HIGHEST_RATIO)
        ratios = np.divide(own, floors, out=np.ones_like(own), where=own > floors)
        spread = np.square(ratios - 1).sum()
        power, before = min(power * (0.6 if spread > 1.5 * before else 1.1), 0.5), spread
        _grow_multipliers(envy, [ratio ** (power * random.uniform(0.7, 1)) for ratio in ratios.tolist()])
        yield


def lighten_burdens(envy: Envy[Exchange], random: Random) -> Iterator[None]:
    """Raise the multipliers of those who bear the most, by ever smaller steps, so that they win less."""
    for step in range(_NUDGES):
        burdens = shares(envy)
        ratios = np.clip(burdens / (burdens.mean() or 1), 0.5, 2).tolist()
        _grow_multipliers(envy, [ratio ** (0.2 * 0.9**step * random.uniform(0.5, 1)) for ratio in ratios])
        yield


def shares(envy: Envy[Exchange]) -> Floats:
    """Each agent's own cost over its proportional share, up to a common factor."""
    return envy.own_costs[:, EF.level] / envy.holdings.totals  # type: ignore[no-any-return]


def _grow_multipliers(envy: Envy[Exchange], growths: list[float]) -> None:
    auction = envy.holdings.auction
    reprice(auction, on_grid(list(map(mul, auction.multipliers.tolist(), map(Fraction, growths)))))
    envy.refresh()


def on_grid(sizes: Sequence[Fraction]) -> list[int]:
    """Whole numbers in nearly these proportions, of which the least is `_GRID`."""
    unit = min(sizes) / _GRID
    return [size // unit for size in sizes]


def trade_along_ties(envy: Envy[Exchange], random: Random) -> Iterator[None]:
    """The local search at fixed prices, in which an envious agent gives or an envied agent takes."""
    envy.holdings.find_ties()
    return walk(envy, partial(_proposal, envy.holdings, random), random, patience=30 + 2 * envy.n)


def _proposal(exchange: Exchange, random: Random, agent: int, rival: int) -> list[Transfer]:
    """A short chain of moves along ties that keeps the load limits, or no move at all."""
    auction, direction = exchange.auction, random.choice((GIVE, TAKE))
    start, target = (agent, rival)[::direction]
    may_end = (auction.room(direction) > 0) & (auction.room(-direction)[start] > 0)
    may_end[start] = True
    auction.work += 20_000 + 50 * auction.n  # This is for weighing the trade.
    chain: list[Transfer] = []
    at = start
    for _ in range(4):
        chores, partners = exchange.ties(at, direction)
        fresh = np.ones(len(chores), bool)
        for transfer in chain:
            fresh &= chores != transfer.chore
        aimed = fresh & (partners == (start if chain else target))
        options = (aimed if aimed.any() and random.randrange(4) else fresh).nonzero()[0]
        if not len(options):
            break
        choice = random.choice(options)
        chain.append(Transfer(chores[choice], *(at, partners[choice])[::direction]))
        at = partners[choice]
        if may_end[at] and random.randrange(4) < 2 + (at == start):
            break
    return chain if may_end[at] else []
