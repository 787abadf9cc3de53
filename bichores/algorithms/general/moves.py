"""Three ways to reduce envy while an assignment stays fractionally Pareto optimal.

Each is a generator that yields after every change, so that the search can keep the best and stop at will.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from random import Random

import numpy as np

from bichores.algorithms.general.auction import GIVE, TAKE, Auction, Indices, Move
from bichores.algorithms.general.envy import Envy, Floats
from bichores.model.exact import integer_type
from bichores.model.instance import Instance

_FAILURES_BEFORE_KICK = 20
_FEW_CELLS, _LONG_BITS, _SHORT_BITS = 10_000, 600, 40
"""Exact ties can need long multipliers, which only a small instance can afford."""
_GRID = 1 << 20
_NUDGES = 60


def follow_prices(envy: Envy, random: Random) -> Iterator[None]:
    """The classic market: bring work to the least earner among the envied.

    An agent's *earning* is the price of its bundle. If a path of ties leads to the least earner from
    somebody who would still earn more, each agent on it passes a chore on. If not, all whom the paths reach
    lower their bids by one factor, until a new tie appears. This can cycle, so it stops after a while.
    """
    auction = envy.auction
    prices, earnings = _earnings(envy)
    stuck = np.zeros(auction.n, bool)
    steps = 10 * auction.n + 2 * len(auction.chore_of)
    while steps > 0 and len(envied := (envy.pairs().any(axis=1) & ~stuck).nonzero()[0]):
        # Finding the envied reads the whole table, so a large instance serves several of them in a row.
        for _ in range(1 + len(envied) // 16):
            steps -= 1
            poorest = int(envied[(earnings / envy.weights)[envied].argmin()])
            path, reached = _path_from_a_richer_agent(envy, poorest, prices, earnings)
            for slot, giver, taker in path:
                envy.move(slot, taker)
                earnings[giver] -= prices[slot]
                earnings[taker] += prices[slot]
            if not path:
                if not _lower_bids_to_next_tie(auction, reached):
                    stuck[reached] = True
                    break
                prices, earnings = _earnings(envy)
        yield


def _earnings(envy: Envy) -> tuple[Floats, Floats]:
    """Each slot's price and each agent's earning. A pinned chore earns its holder's bid."""
    auction = envy.auction
    agents, chores = auction.limits.pinned_pairs
    amounts = np.concatenate((auction.chore_prices()[auction.chore_of], auction.bids(chores, agents)))
    excess = max(int(abs(amounts).max(initial=0)).bit_length() - 900, 0)
    prices = (amounts >> excess).astype(float)
    return prices, np.bincount(np.concatenate((auction.holder_of, agents)), prices, auction.n)


def _path_from_a_richer_agent(
    envy: Envy, poorest: int, prices: Floats, earnings: Floats
) -> tuple[list[Move], Indices]:
    """A shortest path of ties, and everybody reached. The path is empty if there is none."""
    auction = envy.auction
    to_beat = earnings[poorest] / envy.weights[poorest] * (1 + 1e-12)
    may_give = auction.has_room(TAKE) & auction.has_room(GIVE)[poorest]
    onward: dict[int, Move] = {}
    seen = np.arange(auction.n) == poorest
    queue = [poorest]
    for taker in queue:
        slots, givers = auction.ties(taker, TAKE)
        useful = ~seen[givers] & (prices[slots] > 0)
        slots, givers = slots[useful], givers[useful]
        left = np.where(may_give[givers], (earnings[givers] - prices[slots]) / envy.weights[givers], -np.inf)
        if len(slots) and left.max() > to_beat:
            best = left.argmax()
            path = [Move(int(slots[best]), int(givers[best]), taker)]
            while path[-1].taker != poorest:
                path.append(onward[path[-1].taker])
            return path, np.array(queue)
        for giver, slot in dict(zip(givers.tolist(), slots.tolist(), strict=True)).items():
            onward[giver] = Move(slot, giver, taker)
            queue.append(giver)
        seen[givers] = True
    return [], np.array(queue)


def _lower_bids_to_next_tie(auction: Auction, group: Indices) -> bool:
    """Scale the group's multipliers and load prices down until it ties for a chore held outside it.

    Nothing happens, and the result is False, if there is no such tie or its numbers would be too long.
    """
    inside = np.zeros(auction.n, bool)
    inside[group] = True
    held, held_inside = auction.held_bids, inside[auction.holder_of]
    if (held[held_inside] < 0).any():  # Scaling would raise these bids.
        return False
    offered = auction.lowest_bids(group)[auction.chore_of]
    wanted = ~held_inside & (held > 0) & (offered < auction.far)
    auction.work += 200 * len(held)
    numerator, denominator = 0, 1
    for theirs, ours in set(zip(held[wanted].tolist(), offered[wanted].tolist(), strict=True)):
        if theirs * denominator > numerator * ours:
            numerator, denominator = theirs, ours
    if numerator in (0, denominator):
        return False
    prices = np.array([auction.multipliers, auction.load_prices], object)
    prices *= np.array([denominator, numerator], object)[inside.view(np.uint8)]
    prices //= math.gcd(*prices.flat)
    if prices[0].max().bit_length() > (_LONG_BITS if auction.costs.size <= _FEW_CELLS else _SHORT_BITS):
        return False
    auction.set_prices(*prices.tolist())
    return True


def nudge_multipliers(envy: Envy, random: Random) -> Iterator[None]:
    """Raise the multipliers of the envious and lower those of the envied, all at once.

    An agent's step grows while it keeps its direction and halves when it turns, so the method finds the
    scale of the costs by itself. It needs no ties, which suits costs of many values and tight load limits.
    """
    auction = envy.auction
    steps = np.full(auction.n, 0.5 ** random.uniform(1, 5))
    last = np.zeros(auction.n)
    for _ in range(_NUDGES):
        pairs = envy.pairs()
        signs = np.sign(pairs.sum(axis=0) - pairs.sum(axis=1))
        signs[(signs == 0) & pairs.any(axis=1)] = -1
        steps = np.minimum(steps * np.select([signs * last < 0, signs * last > 0], [0.5, 1.2], 1), 1)
        last = np.where(signs, signs, last)
        growth = map(Fraction, 1 + steps * [random.uniform(0.5, 1) for _ in signs])
        nudges = zip(auction.multipliers.tolist(), growth, signs.tolist(), strict=True)
        auction.reprice(on_grid([multiplier * factor**sign for multiplier, factor, sign in nudges]))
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
    auction = envy.auction
    failures = idle = trades = 0
    pairs = envy.pairs().ravel().nonzero()[0]
    while len(pairs) and idle < 30 + 2 * auction.n:
        rival, agent = divmod(int(random.choice(pairs)), auction.n)
        trade = _proposal(auction, random, agent, rival)
        idle += 1
        if not trade:
            continue
        traders = sorted({agent for move in trade for agent in (move.giver, move.taker)})
        before = envy.shortfall(traders)
        for slot, _, taker in trade:
            envy.move(slot, taker)
        growth = envy.shortfall(traders) - before
        if growth > 0 and failures < _FAILURES_BEFORE_KICK:
            for slot, giver, _ in reversed(trade):
                envy.move(slot, giver)
            failures += 1
        else:
            failures = 0 if growth else failures + 1
            idle = max(0, idle - 10) if growth < 0 else idle
            trades += 1
            if trades % (1 + auction.n // 64) == 0:
                yield
                pairs = envy.pairs().ravel().nonzero()[0]
    yield


def _proposal(auction: Auction, random: Random, agent: int, rival: int) -> list[Move]:
    """A short chain of moves along ties that keeps the load limits, or no move at all."""
    direction = random.choice((GIVE, TAKE))
    start, target = (agent, rival)[::direction]
    may_end = auction.has_room(direction) & auction.has_room(-direction)[start]
    chain: list[Move] = []
    chores: list[int] = []
    at = start
    for _ in range(4):
        slots, partners = auction.ties(at, direction)
        auction.work += 10000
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
