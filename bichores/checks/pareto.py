"""Fractional Pareto optimality (fPO) at any size: prices that prove it, or a trade that refutes it.

Floats only propose. Every answer has passed `Prices.support` or `FractionalTrade.improves`, which are exact.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.checks.assignment import Assignment
from bichores.checks.prices import Prices
from bichores.checks.trades import FractionalTrade, Offers, shortest_paths, whole_trade
from bichores.model.exact import Integers
from bichores.model.levels import Levels
from oracle import Undecided
from oracle.engines.deadline import Deadline

_TOLERANCE = 1e-10
_MARGIN = 1e-8
_ROUNDED_BITS = 40
_MOST_BITS_IN_SHORT_RATES = 2000
_MOST_CACHED_LOGARITHMS = 1 << 23
_SECONDS_OF_GRACE = 1

Evidence = Prices | FractionalTrade


def prices_or_trade(assignment: Assignment, seconds: float) -> Evidence | None:
    """The evidence on whether a feasible allocation is fPO, if any is found. Whole chores are preferred.

    The search is polynomial, so it gets a second even where the limit is shorter. For rows of two costs
    without constraints it takes a few passes, and ignores the clock.
    """
    quick = isinstance(assignment.instance.levels, Levels) and not assignment.constrained
    deadline = Deadline(math.inf if quick else max(seconds, _SECONDS_OF_GRACE))
    offers, found = Offers(assignment), None
    with suppress(Undecided):
        found = _confirmed(_RateSearch(offers, deadline).proposals(), assignment)
        if not isinstance(found, Prices):
            found = whole_trade(offers, deadline) or found
        if found is None and (assignment.is_full | assignment.is_bare).any():
            from bichores.checks.load_prices import proposals  # HiGHS is slow to import.

            found = _confirmed(proposals(offers, deadline), assignment)
    return found


def _confirmed(proposals: Iterator[Evidence], assignment: Assignment) -> Evidence | None:
    for proposal in proposals:
        if proposal.support(assignment) if isinstance(proposal, Prices) else proposal.improves(assignment):
            return proposal
    return None


class _RateSearch:
    """The search for rates that need no load prices.

    Agent j's rate may be at most h's times c_j(e) / c_h(e), for each chore e that h could hand to j. Such
    rates exist unless some cycle of these ratios has a product below 1.
    """

    def __init__(self, offers: Offers, deadline: Deadline) -> None:
        self._offers, self._deadline, self._assignment = offers, deadline, offers.assignment
        instance = offers.assignment.instance
        self._costly: list[list[int]] = [[] for _ in range(instance.n)]
        for offer in np.flatnonzero(offers.cost > 0).tolist():
            self._costly[offers.holder[offer]].append(offer)
        # From these rates, an easy chore's price is 1, and in general a price starts as the holder's cost.
        self._start = [1 / instance.unit] * instance.n
        if isinstance(levels := instance.levels, Levels):
            pairs = zip(levels.low.tolist(), levels.high.tolist(), strict=True)
            self._start = [Fraction(low or high or 1) for low, high in pairs]
        self._logarithms = lru_cache(_MOST_CACHED_LOGARITHMS // instance.n)(self._log_ratios)

    def proposals(self) -> Iterator[Evidence]:
        """Search in floating logarithms first. Where rounding has misled that, search again in fractions."""
        offers = self._offers
        if ((offers.least.min(axis=1) == 0) & (offers.cost > 0)).any():
            return  # Somebody pays for a chore that another would do for nothing.
        _, (cycle, parents) = self._in_logarithms(0)
        if cycle:
            yield (trade := self._trade(cycle))
            if sum(trade.savings(self._assignment.instance).values()) > 0:
                return  # The cycle is real, so there are no rates, even if its trade breaks a rule.
        else:
            rates = self._along(parents)
            if sum(rate.numerator.bit_length() for rate in set(rates)) > _MOST_BITS_IN_SHORT_RATES:
                yield from self._rounded()
            yield self._prices(rates)
        labels = np.array(self._start, object)
        cycle, _ = shortest_paths(labels, lambda h: self._exact_reach(h, labels[h]), self._deadline)
        yield self._trade(cycle) if cycle else self._prices(labels.tolist())

    def _in_logarithms(self, margin: float) -> tuple[NDArray[np.float64], tuple[list[int], list[int]]]:
        labels = np.array([math.log2(rate.numerator) - math.log2(rate.denominator) for rate in self._start])
        paths = shortest_paths(
            labels, lambda h: self._logarithms(h) + (labels[h] - margin), self._deadline, _TOLERANCE
        )
        return labels, paths

    def _log_ratios(self, holder: int) -> NDArray[np.float64]:
        offers, own = self._offers, self._costly[holder]
        least = offers.least[own]
        ratios = np.where(least == offers.closed, np.inf, _log2(least) - _log2(offers.cost[own, None]))
        return ratios.min(axis=0, initial=np.inf)  # type: ignore[no-any-return]

    def _rounded(self) -> Iterator[Prices]:
        """Exact products of many ratios are long. If every inequality has room, short rates do as well."""
        labels, (cycle, _) = self._in_logarithms(_MARGIN)
        if not cycle:
            scale = 2**_ROUNDED_BITS
            powers = (divmod(-label, 1) for label in labels.tolist())
            yield self._prices(
                [scale / (round(scale * 2**rest) * Fraction(2) ** int(whole)) for whole, rest in powers]
            )

    def _along(self, parents: list[int]) -> list[Fraction]:
        """The exact rates that make every edge of the tree of shortest paths tight."""
        children: dict[int, list[int]] = {}
        for agent, parent in enumerate(parents):
            children.setdefault(parent, []).append(agent)
        rates, queue = list(self._start), children[-1]
        for parent in queue:
            for agent in children.get(parent, ()):
                rates[agent] = rates[parent] * self._tightest(parent, agent)[0]
                queue.append(agent)
        return rates

    def _exact_reach(self, holder: int, rate: Fraction) -> NDArray[Any]:
        reached = np.full(len(self._start), math.inf, object)
        for offer in self._costly[holder]:
            least = self._offers.least[offer]
            through = least.astype(object) * (rate / int(self._offers.cost[offer]))
            np.minimum(reached, through, out=reached, where=least != self._offers.closed)
        return reached

    def _tightest(self, holder: int, taker: int) -> tuple[Fraction, int]:
        """The least ratio of the taker's cost to the holder's, and the offer that has it."""
        offers, own = self._offers, self._costly[holder]
        costs = zip(own, offers.least[own, taker].tolist(), offers.cost[own].tolist(), strict=True)
        return min((Fraction(least, cost), offer) for offer, least, cost in costs if least != offers.closed)

    def _trade(self, cycle: list[int]) -> FractionalTrade:
        """Each agent after the first passes on just enough to make up for what arrives. The first gains."""
        transfers, parts, arriving = [], [], Fraction(1)
        for giver, taker in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            ratio, offer = self._tightest(giver, taker)
            transfers.append(self._offers.transfer(offer, taker))
            parts.append(arriving / int(self._offers.cost[offer]))
            arriving *= ratio
        largest = max(parts)
        return FractionalTrade(tuple(transfers), tuple(part / largest for part in parts))

    def _prices(self, rates: list[Fraction]) -> Prices:
        return Prices.from_rates(self._assignment.instance, self._assignment.bundles, rates)


def _log2(numbers: Integers) -> NDArray[np.float64]:
    if numbers.dtype == object:
        return np.asarray(np.frompyfunc(math.log2, 1, 1)(numbers), float)
    return np.log2(numbers, dtype=float)
