"""Fractional Pareto optimality (fPO) at any size: prices that prove it, or a trade that refutes it.

Floats only propose. Every answer has passed `Prices.support` or `FractionalTrade.improves`, which are exact.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.checks.assignment import Assignment
from bichores.checks.prices import Prices
from bichores.checks.trades import FractionalTrade, Offers
from bichores.model.levels import Levels
from oracle import Undecided
from oracle.engines.deadline import Deadline

_TOLERANCE = 1e-10
_MARGIN = 1e-8
_ROUNDED_SCALE = 2**40
_MOST_BITS_IN_SHORT_RATES = 2000
_SECONDS_OF_GRACE = 1

Evidence = Prices | FractionalTrade
Labels = Any  # An array of floats or of fractions.


def prices_or_trade(assignment: Assignment, seconds: float) -> Evidence | None:
    """The evidence on whether a feasible allocation is fPO, if any is found. Whole chores are preferred.

    The search is polynomial, so it gets a second even where the limit is shorter. For rows of two costs
    without constraints it takes a few passes, and ignores the clock.
    """
    quick = isinstance(assignment.instance.levels, Levels) and not assignment.constrained
    deadline = Deadline(math.inf if quick else max(seconds, _SECONDS_OF_GRACE))
    search, found = _Search(assignment, deadline), None

    def is_true(proposal: Evidence) -> bool:
        return proposal.support(assignment) if isinstance(proposal, Prices) else proposal.improves(assignment)

    with suppress(Undecided):
        found = next(filter(is_true, search.by_rates()), None)
        if not isinstance(found, Prices) and is_true(trade := search.whole_trade()):
            return trade
        if found is None and (assignment.is_full | assignment.is_bare).any():
            from bichores.checks.load_prices import LoadPriceProgram  # HiGHS is slow to import.

            found = next(filter(is_true, LoadPriceProgram(search.offers, deadline).proposals()), None)
    return found


class _Search:
    """The searches for a cycle of offers along which somebody gains."""

    def __init__(self, assignment: Assignment, deadline: Deadline) -> None:
        self.offers, self._assignment, self._deadline = Offers(assignment), assignment, deadline
        instance = assignment.instance
        self._costly: list[list[int]] = [[] for _ in range(instance.n)]
        for offer in np.flatnonzero(self.offers.cost > 0).tolist():
            self._costly[self.offers.holder[offer]].append(offer)
        # From these rates, an easy chore's price is 1, and in general a price starts as the holder's cost.
        self._start = [1 / instance.unit] * instance.n
        if isinstance(levels := instance.levels, Levels):
            pairs = zip(levels.low.tolist(), levels.high.tolist(), strict=True)
            self._start = [Fraction(low or high or 1) for low, high in pairs]

    def by_rates(self) -> Iterator[Evidence]:
        """Propose rates that need no load prices, or a trade: in logarithms first, and then in fractions.

        Agent j's rate may be at most h's times c_j(e) / c_h(e), for each chore e that h could hand to j.
        Such rates exist unless some cycle of these ratios has a product below 1.
        """
        if ((self.offers.least.min(axis=1) == 0) & (self.offers.cost > 0)).any():
            return  # Somebody pays for a chore that another would do for nothing.
        _, cycle, tree = self._in_logarithms(0)
        if cycle:
            yield (trade := self._trade(cycle))
            if sum(trade.savings(self._assignment.instance).values()) > 0:
                return  # The cycle is real, so there are no rates, even if its trade breaks a rule.
        else:
            rates = list(self._start)
            for parent, agent in tree:
                rates[agent] = rates[parent] * self._tightest(parent, agent)[0]
            if sum(rate.numerator.bit_length() for rate in set(rates)) > _MOST_BITS_IN_SHORT_RATES:
                yield from self._rounded()
            yield Prices.from_rates(self._assignment, rates)
        exact, cycle, _ = self._shortest_paths(np.array(self._start, object), self._in_fractions)
        yield self._trade(cycle) if cycle else Prices.from_rates(self._assignment, exact.tolist())

    def whole_trade(self) -> FractionalTrade:
        """Propose a trade in which everybody gives one chore for one that is no dearer. It may be empty.

        An edge leads from one offer to another if the second's holder would give it for the first, and has
        length -1 if the holder gains by that. One more node stands for no chore, so that the trade may begin
        with somebody who only gives, and end with somebody who takes a chore that costs them nothing.

        For bivalued costs without constraints, every allocation that is not fPO has such a trade.
        """
        offers, assignment, nothing = self.offers, self._assignment, len(self.offers.holder)

        def free_takers(offer: int) -> NDArray[np.intp]:
            return np.flatnonzero((offers.least[offer] == 0) & ~assignment.is_full)

        def reach(node: int, label: float) -> Labels:
            if node == nothing:
                willing, gains, last = ~assignment.is_bare[offers.holder], offers.cost > 0, False
            else:
                taken = offers.least[node, offers.holder]
                willing, gains, last = taken <= offers.cost, taken < offers.cost, len(free_takers(node)) > 0
            return np.append(np.where(willing, label - gains, np.inf), label if last else np.inf)

        _, cycle, _ = self._shortest_paths(np.zeros(nothing + 1), reach)
        transfers = [
            offers.transfer(
                offer, free_takers(offer)[0] if following == nothing else offers.holder[following]
            )
            for offer, following in zip(cycle, cycle[1:] + cycle[:1], strict=True)
            if offer != nothing
        ]
        first = min(range(len(transfers)), key=lambda index: transfers[index].giver, default=0)
        return FractionalTrade.whole(transfers[first:] + transfers[:first])

    def _shortest_paths(
        self, labels: Labels, reach: Callable[[int, Any], Labels], tolerance: float = 0
    ) -> tuple[Labels, list[int], list[tuple[int, int]]]:
        """Lower the labels until no edge lowers one by more than `tolerance` (Bellman and Ford's method).

        `reach(node, label)` gives the label that each node would get through its edge from `node`. With the
        labels comes a negative cycle, or else the (parent, child) edges of the shortest paths, top down.
        """
        parents, lowered_at = np.full((2, len(labels)), -1)
        pending, direction, step = np.ones(len(labels), bool), 1, 0
        while pending.any():
            for node in filter(pending.item, range(len(labels))[::direction]):
                self._deadline.check()
                pending[node], step = False, step + 1
                reached = reach(node, labels[node])
                lowered = reached < (labels - tolerance if tolerance else labels)
                if lowered.any():
                    path = [node]
                    while (parent := int(parents[path[-1]])) >= 0:
                        path.append(parent)
                        if lowered[parent]:
                            return labels, path[::-1], []
                    labels[lowered], pending[lowered] = reached[lowered], True
                    parents[lowered], lowered_at[lowered] = node, step
            direction = -direction  # A chain then takes few rounds, whichever way its nodes are numbered.
        return labels, [], [(parents[node], node) for node in lowered_at.argsort() if parents[node] >= 0]

    def _in_logarithms(self, margin: float) -> tuple[Labels, list[int], list[tuple[int, int]]]:
        def reach(holder: int, label: float) -> Labels:
            return self._least(holder, lambda least, cost: _log2(least) - _log2(cost)) + (label - margin)

        labels = np.array([math.log2(rate.numerator) - math.log2(rate.denominator) for rate in self._start])
        return self._shortest_paths(labels, reach, _TOLERANCE)

    def _in_fractions(self, holder: int, rate: Fraction) -> Labels:
        return self._least(holder, lambda least, cost: least.astype(object) * (rate / cost.astype(object)))

    def _least(self, holder: int, ratio: Callable[[Labels, Labels], Labels]) -> Labels:
        """For each taker, the least ratio of its cost to the holder's among the offers open to it."""
        least, cost = self.offers.least[self._costly[holder]], self.offers.cost[self._costly[holder], None]
        return ratio(least, cost).min(axis=0, initial=np.inf, where=least != self.offers.closed)

    def _rounded(self) -> Iterator[Prices]:
        """Exact products of many ratios are long. If every inequality has room, short rates do as well."""
        labels, cycle, _ = self._in_logarithms(_MARGIN)
        if not cycle:
            powers = (divmod(-label, 1) for label in labels.tolist())
            scaled = [round(_ROUNDED_SCALE * 2**rest) * Fraction(2) ** int(whole) for whole, rest in powers]
            yield Prices.from_rates(self._assignment, [_ROUNDED_SCALE / multiplier for multiplier in scaled])

    def _tightest(self, holder: int, taker: int) -> tuple[Fraction, int]:
        """The least ratio of the taker's cost to the holder's, and the offer that has it."""
        offers, own = self.offers, self._costly[holder]
        costs = zip(own, offers.least[own, taker].tolist(), offers.cost[own].tolist(), strict=True)
        return min((Fraction(least, cost), offer) for offer, least, cost in costs if least != offers.closed)

    def _trade(self, cycle: list[int]) -> FractionalTrade:
        """Each agent after the first passes on just enough to make up for what arrives. The first gains."""
        transfers, parts, arriving = [], [], Fraction(1)
        for giver, taker in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            ratio, offer = self._tightest(giver, taker)
            transfers.append(self.offers.transfer(offer, taker))
            parts.append(arriving / int(self.offers.cost[offer]))
            arriving *= ratio
        largest = max(parts)
        return FractionalTrade(tuple(transfers), tuple(part / largest for part in parts))


def _log2(numbers: Labels) -> Labels:
    if numbers.dtype == object:
        return np.asarray(np.frompyfunc(math.log2, 1, 1)(numbers), float)
    return np.log2(numbers, dtype=float)
