"""Ways to reduce envy and burdens while an assignment stays fractionally Pareto optimal.

Each is a generator that yields after every change, so that the search can keep the best and stop at will.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import starmap
from operator import mul
from random import Random

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.general.auction import GIVE, TAKE, Auction, Indices, Move
from bichores.algorithms.general.clearing import reprice
from bichores.algorithms.general.envy import Envy, traders
from bichores.model.exact import integer_type
from bichores.model.instance import Instance

_FAILURES_BEFORE_KICK = 20
_MOST_BITS = 3000
"""Exact ties can need long multipliers. A certificate holds numbers of up to 1,000 digits."""
_BITS_OF_A_FLOAT, _ROUNDING = 900, 1e-12
_GRID = 1 << 20
_NUDGES = 30


class _Ties:
    """The moves that the present prices allow: from a holder who bids a chore's price to another who does."""

    def __init__(self, envy: Envy) -> None:
        self.envy, auction = envy, envy.auction
        chore_prices = auction.chore_prices()
        self.offered = auction.held_bids == chore_prices[auction.chore_of]
        lowest, bidders = auction.lowest_bids()
        self.wants = (bidders & (lowest == chore_prices)[:, None]).T.copy()
        pin_holders, pins = auction.limits.pinned_pairs
        amounts = np.concatenate((chore_prices[auction.chore_of], auction.bids(pins, pin_holders)))
        excess = max(int(abs(amounts).max(initial=0)).bit_length() - _BITS_OF_A_FLOAT, 0)
        prices = (amounts >> excess).astype(float)
        self.prices = prices[: len(auction.chore_of)]
        """Each slot's price, roughly."""
        self.earnings = np.bincount(np.concatenate((auction.holder_of, pin_holders)), prices, auction.n)
        """The price of each bundle. A pinned chore earns its holder's bid."""
        auction.spend(calls=8)

    def of(self, agent: int, direction: int) -> tuple[Indices, Indices]:
        """Each slot that the agent can give or take, and the partner in that move."""
        auction = self.envy.auction
        auction.spend(calls=2, cells=len(self.offered))
        if direction == TAKE:
            slots = (self.wants[agent][auction.chore_of] & self.offered).nonzero()[0]
            return slots, auction.holder_of[slots]
        own = ((auction.holder_of == agent) & self.offered).nonzero()[0]
        partners, columns = self.wants[:, auction.chore_of[own]].nonzero()
        auction.spend(cells=2 * auction.n * len(own))
        return own[columns], partners

    def make(self, moves: Sequence[Move]) -> None:
        self.envy.make(moves)
        for slot, giver, taker in moves:
            chore = self.envy.auction.chore_of[slot]
            self.wants[giver, chore], self.wants[taker, chore] = True, False
            self.earnings[giver] -= self.prices[slot]
            self.earnings[taker] += self.prices[slot]


def follow_prices(envy: Envy, random: Random) -> Iterator[None]:
    """The classic market: bring work to the least earner among the envied.

    An agent's *earning* is the price of its bundle. If a path of ties leads to the least earner from
    somebody who would still earn more, each agent on it passes a chore on. If not, all whom the paths reach
    lower their bids by one factor, until a new tie appears. This can cycle, so it stops after a while.
    """
    auction, ties = envy.auction, _Ties(envy)
    stuck = np.zeros(auction.n, bool)
    steps = 20 * auction.n + 3 * len(auction.chore_of)
    while steps > 0 and len(envied := (envy.pairs().any(axis=1) & ~stuck).nonzero()[0]):
        # Finding the envied reads the whole table, so a large instance serves several of them in a row.
        for _ in range(1 + len(envied) // 16):
            steps -= 1
            poorest = int(envied[(ties.earnings / envy.weights)[envied].argmin()])
            path, reached = _path_from_a_richer_agent(ties, poorest)
            if path:
                ties.make(_in_bulk(ties, path))
            elif _lower_bids_to_next_tie(auction, reached):
                ties = _Ties(envy)
            else:
                stuck |= reached
                break
        yield


def _path_from_a_richer_agent(ties: _Ties, poorest: int) -> tuple[list[Move], NDArray[np.bool_]]:
    """A shortest path of ties, and everybody reached. The path is empty if there is none."""
    auction, weights = ties.envy.auction, ties.envy.weights
    to_beat = ties.earnings[poorest] / weights[poorest] * (1 + _ROUNDING)
    may_give = (auction.room(TAKE) > 0) & (auction.room(GIVE)[poorest] > 0)
    reached = np.arange(auction.n) == poorest
    layers: list[Indices] = [np.array([poorest])]
    paid, slot_of = ties.offered & (ties.prices > 0), np.zeros(auction.n, np.intp)
    while len(layers[-1]):
        wanted = ties.wants[layers[-1]].any(axis=0)
        slots = (wanted[auction.chore_of] & paid & ~reached[auction.holder_of]).nonzero()[0]
        givers = auction.holder_of[slots]
        left = np.where(
            may_give[givers], (ties.earnings[givers] - ties.prices[slots]) / weights[givers], -np.inf
        )
        auction.spend(calls=6, cells=3 * len(paid) + 4 * len(slots) + len(layers[-1]) * auction.m // 16)
        if left.max(initial=-np.inf) > to_beat:
            path, slot = [], slots[left.argmax()]
            for takers in reversed(layers):
                taker = int(takers[ties.wants[takers, auction.chore_of[slot]].argmax()])
                path.append(Move(int(slot), int(auction.holder_of[slot]), taker))
                slot = slot_of[taker]
            return path, reached
        slot_of[givers], reached[givers] = slots, True
        layers.append(np.bincount(givers).nonzero()[0])
    return [], reached


def _in_bulk(ties: _Ties, path: list[Move]) -> list[Move]:
    """Repeat a path with more chores at the same prices, to close up to half the gap between its ends."""
    auction, weights, richer, poorer = ties.envy.auction, ties.envy.weights, path[0].giver, path[-1].taker
    gap = ties.earnings[richer] / weights[richer] - ties.earnings[poorer] / weights[poorer]
    step = max(ties.prices[move.slot] for move in path) / weights[traders(path)].min()
    if gap < 8 * step:
        return path
    hops = []
    for slot, giver, taker in path:
        slots, holders = ties.of(taker, TAKE)
        hops.append(slots[(holders == giver) & (ties.prices[slots] == ties.prices[slot])].tolist())
    count = int(min(gap / step / 4, auction.room(TAKE)[richer], auction.room(GIVE)[poorer], *map(len, hops)))
    return [move._replace(slot=slot) for move, hop in zip(path, hops, strict=True) for slot in hop[:count]]


def _lower_bids_to_next_tie(auction: Auction, inside: NDArray[np.bool_]) -> bool:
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
    nearest = rough >= rough.max(initial=0) * (1 - _ROUNDING)
    factors = starmap(Fraction, set(zip(held[nearest].tolist(), offered[nearest].tolist(), strict=True)))
    numerator, denominator = max(factors, default=1).as_integer_ratio()
    if numerator == denominator:
        return False
    prices = np.array([auction.multipliers, auction.load_prices], object)
    prices[:, inside] *= numerator
    prices[:, ~inside] *= denominator
    prices //= math.gcd(*prices.flat)
    if prices[0].max().bit_length() > _MOST_BITS:
        return False
    auction.set_prices(*prices.tolist())
    return True


def nudge_multipliers(envy: Envy, random: Random) -> Iterator[None]:
    """Raise every agent's multiplier at once, each by a power of that agent's envy ratio.

    The power shrinks when a step overshoots, so the method finds the scale of the costs by itself. It needs
    no ties, which suits costs of many values and tight load limits.
    """
    auction = envy.auction
    power, before = random.uniform(0.25, 0.5), envy.unfairness().squared_shortfalls
    for _ in range(_NUDGES):
        growths = [Fraction(ratio ** (power * random.uniform(0.7, 1))) for ratio in envy.ratios().tolist()]
        reprice(auction, on_grid(list(map(mul, auction.multipliers.tolist(), growths))))
        envy.refresh()
        yield
        after = envy.unfairness().squared_shortfalls
        overshot = after > 1.5 * before
        power = min(power * (0.6 if overshot else 1.1), 0.5)
        before = after


def lighten_burdens(envy: Envy, random: Random) -> Iterator[None]:
    """Raise the multipliers of those who bear the most, by ever smaller steps, so that they win less."""
    auction = envy.auction
    for step in range(_NUDGES):
        shares = envy.shares()
        ratios = np.clip(shares / (shares.mean() or 1), 0.5, 2).tolist()
        growths = [Fraction(ratio ** (0.2 * 0.9**step * random.uniform(0.5, 1))) for ratio in ratios]
        reprice(auction, on_grid(list(map(mul, auction.multipliers.tolist(), growths))))
        envy.refresh()
        yield


def on_grid(sizes: Sequence[Fraction]) -> list[int]:
    """Whole numbers in nearly these proportions, of which the least is `_GRID`."""
    unit = min(sizes) / _GRID
    return [size // unit for size in sizes]


def equal_totals(instance: Instance) -> list[int]:
    """Multipliers under which all the chores together cost everybody about the same."""
    totals = instance.matrix.sum(axis=1, dtype=integer_type(instance.highest * instance.m)).tolist()
    return on_grid([Fraction(1, total or 1) for total in totals])


def trade_along_ties(envy: Envy, random: Random) -> Iterator[None]:
    """A local search at fixed prices, in which an envious agent gives or an envied agent takes.

    A trade stands if the total shortfall does not grow, or if many tries in a row have not shrunk it.
    """
    auction, ties = envy.auction, _Ties(envy)
    failures = idle = trades = 0
    pairs = envy.pairs().ravel().nonzero()[0]
    while len(pairs) and idle < 30 + 2 * auction.n:
        rival, agent = divmod(int(random.choice(pairs)), auction.n)
        trade = _proposal(ties, random, agent, rival)
        idle += 1
        if not trade:
            continue
        agents = traders(trade)
        before = envy.shortfall(agents)
        ties.make(trade)
        growth = envy.shortfall(agents) - before
        if growth > 0 and failures < _FAILURES_BEFORE_KICK:
            ties.make([Move(slot, taker, giver) for slot, giver, taker in reversed(trade)])
            failures += 1
        else:
            failures = 0 if growth else failures + 1
            idle = max(0, idle - 10) if growth < 0 else idle
            trades += 1
            if trades % (1 + auction.n // 64) == 0:
                yield
                pairs = envy.pairs().ravel().nonzero()[0]
    yield


def _proposal(ties: _Ties, random: Random, agent: int, rival: int) -> list[Move]:
    """A short chain of moves along ties that keeps the load limits, or no move at all."""
    auction = ties.envy.auction
    direction = random.choice((GIVE, TAKE))
    start, target = (agent, rival)[::direction]
    may_end = (auction.room(direction) > 0) & (auction.room(-direction)[start] > 0)
    chain: list[Move] = []
    chores: list[int] = []
    at = start
    for _ in range(4):
        slots, partners = ties.of(at, direction)
        auction.spend(calls=4, cells=4 * len(slots))
        fresh = np.ones(len(slots), bool)
        for chore in chores:
            fresh &= auction.chore_of[slots] != chore
        aimed = fresh & (partners == (start if chain else target))
        options = (aimed if aimed.any() and random.randrange(4) else fresh).nonzero()[0]
        if not len(options):
            break
        choice = random.choice(options)
        slot, partner = int(slots[choice]), int(partners[choice])
        chain.append(Move(slot, *(at, partner)[::direction]))
        chores.append(auction.chore_of[slot])
        at = partner
        if (at == start or may_end[at]) and random.randrange(4) < 2 + (at == start):
            return chain
    return chain if at == start or may_end[at] else []
