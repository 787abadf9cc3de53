"""Quick ways to see whether an allocation can be improved by a trade.

A gift or a ring of one-for-one exchanges shows that it is not Pareto optimal. Rates show that it is, even if
chores may be split. Where there are no rates, there is a trading cycle in fractions of chores.
"""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from oracle.engines.deadline import Deadline
from oracle.kernel.premises import Rival
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Counts, Problem

MAX_KINDS = 1_000  # The search for rings is quadratic in the kinds.


class Traders:
    """Who could give up a chore of each kind, and who could take one more."""

    def __init__(self, problem: Problem, counts: Counts, deadline: Deadline) -> None:
        self._costs, self._deadline, self._width = problem.costs, deadline, len(problem.kinds)
        self._kinds = problem.kinds
        cells = [[(i, i * self._width + kind) for i in range(problem.n)] for kind in range(self._width)]
        self._givers = [[i for i, v in column if counts[v] > problem.lower[v]] for column in cells]
        self._takers = [{i for i, v in column if counts[v] < problem.upper[v]} for column in cells]

    def simple_trades(self) -> Iterator[Rival]:
        """Gifts and rings that help somebody and hurt nobody. A gift may break a limit on loads."""
        yield from self._gifts()
        if self._width > MAX_KINDS:
            return
        # offers[t][s] is a holder of kind t who would take kind s in its place.
        offers = [
            {s: i for i in givers for s in self._no_dearer(i, self._costs[i][kind])}
            for kind, givers in enumerate(self._givers)
        ]
        for kind, givers in enumerate(self._givers):
            for gainer in givers:
                if ring := self._shortest_ring(gainer, kind, offers):
                    yield ring

    def rates_or_cycle(self) -> list[Fraction] | Rival:
        """Rates under which no giver's cost per rate exceeds a taker's, or else a fractional improvement.

        This is Bellman and Ford's method on the ratios of costs. It knows nothing of limits on sums.
        """
        if gift := next(self._gifts(), None):
            return gift
        edges = self._least_ratios()
        rates = [Fraction(1)] * len(self._costs)
        lowered_by: dict[int, tuple[int, int]] = {}
        waiting = dict.fromkeys(range(len(rates)))
        while waiting:
            self._deadline.check()
            del waiting[giver := next(iter(waiting))]
            for taker, kind in edges[giver].items():
                mine, theirs = self._costs[giver][kind], self._costs[taker][kind]
                (a, b), (c, d) = rates[giver].as_integer_ratio(), rates[taker].as_integer_ratio()
                if a * theirs * d < c * mine * b:
                    rates[taker], lowered_by[taker] = rates[giver] * Fraction(theirs, mine), (giver, kind)
                    waiting[taker] = None
                    if cycle := self._cycle_through(taker, lowered_by):
                        return cycle
        return rates

    def equilibrium(self, rates: list[Fraction]) -> Equilibrium:
        """Each kind's price is the greatest cost per rate among those who could give it up."""
        of_kind = [
            max((self._costs[i][kind] / rates[i] for i in givers), default=Fraction(0))
            for kind, givers in enumerate(self._givers)
        ]
        scale = math.lcm(*(price.denominator for price in of_kind))
        prices = {
            e: int(price * scale) for price, kind in zip(of_kind, self._kinds, strict=True) for e in kind
        }
        return Equilibrium([rate / scale for rate in rates], [prices[chore] for chore in sorted(prices)])

    def _gifts(self) -> Iterator[Rival]:
        for kind, givers in enumerate(self._givers):
            for taker in sorted(i for i in self._takers[kind] if not self._costs[i][kind])[:1]:
                for giver in givers:
                    if self._costs[giver][kind]:
                        yield {giver * self._width + kind: -1, taker * self._width + kind: 1}

    def _no_dearer(self, agent: int, most: int) -> list[int]:
        self._deadline.check()
        return [t for t, cost in enumerate(self._costs[agent]) if cost <= most and agent in self._takers[t]]

    def _shortest_ring(self, gainer: int, unwanted: int, offers: list[dict[int, int]]) -> Rival:
        """Search breadth first from the kinds that the gainer prefers, until somebody takes the unwanted."""
        reached = self._no_dearer(gainer, self._costs[gainer][unwanted] - 1)
        taken_by = dict.fromkeys(reached, (gainer, unwanted))
        for given in reached:
            for taken in sorted(offers[given].keys() - taken_by.keys()):
                taken_by[taken] = (offers[given][taken], given)
                reached.append(taken)
            if unwanted in taken_by:
                break
        changes, taken = Counter[int](), unwanted
        while unwanted in taken_by and (not changes or taken != unwanted):
            agent, given = taken_by[taken]
            changes[agent * self._width + taken] += 1
            changes[agent * self._width + given] -= 1
            taken = given
        return {variable: change for variable, change in changes.items() if change}

    def _least_ratios(self) -> list[dict[int, int]]:
        """For each giver and taker, the kind on which the taker's cost over the giver's is least."""
        costs, edges = self._costs, [dict[int, int]() for _ in self._costs]
        for kind, givers in enumerate(self._givers):
            self._deadline.check()
            for i in (giver for giver in givers if costs[giver][kind]):
                for j in sorted(self._takers[kind] - {i}):
                    best = edges[i].setdefault(j, kind)
                    if costs[j][kind] * costs[i][best] < costs[j][best] * costs[i][kind]:
                        edges[i][j] = kind
        return edges

    def _cycle_through(self, start: int, lowered_by: dict[int, tuple[int, int]]) -> Rival:
        """The trade along the cycle of lowered rates, if there is one. Only `start` gains by it."""
        path = [start]
        while path[-1] in lowered_by and lowered_by[path[-1]][0] != start:
            path.append(lowered_by[path[-1]][0])
        if path[-1] not in lowered_by:
            return {}
        changes: dict[int, Fraction] = {}
        relief = Fraction(1)
        for taker in reversed(path):  # Each giver hands on as much cost as it was given.
            giver, kind = lowered_by[taker]
            amount = relief / self._costs[giver][kind]
            relief = amount * self._costs[taker][kind]
            for agent, change in (giver, -amount), (taker, amount):
                changes[agent * self._width + kind] = changes.get(agent * self._width + kind, 0) + change
        scale = math.lcm(*(change.denominator for change in changes.values()))
        return {variable: int(change * scale) for variable, change in changes.items() if change}
