"""The search for a fair assignment among the fractionally Pareto optimal ones."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from bichores.algorithms.envy import EF, EF1, EFX, Envy, Goal
from bichores.algorithms.general import moves
from bichores.algorithms.general.auction import Auction
from bichores.algorithms.general.clearing import meet_load_limits, reprice
from bichores.algorithms.general.exchange import Exchange
from bichores.algorithms.general.limits import Limits
from bichores.algorithms.general.soft_market import jump_to_fair_prices
from bichores.algorithms.registry import Algorithm, Rates, Request, Solution
from bichores.model.allocation import transfers_between
from bichores.model.exact import integer_type
from bichores.steps import EnvyReduced, MarketCleared, Searching

_MOST_LEVELS = 5
_PROGRESS_REPORTS = 50
_LEAST_SIZE_FOR_A_JUMP = 3_000_000
"""In agents times slots."""
_WORK_AFTER_A_JUMP = 600_000_000
_WORK_OF_POLISH, _MOST_CELLS_TO_POLISH = 50_000_000, 250_000
"""The most that is spent on EF, and again on the burdens. A larger instance would gain nothing from it."""


def fair_assignment(request: Request, *, lenient: bool = False, thorough: bool = False) -> Solution:
    """A feasible fPO allocation with its rates, as near to EF1 and then to EFX as a bounded search gets.

    With weights the only goal is weighted EF1. `lenient` is as for `Limits`. A `thorough` search goes on
    to EFX and EF whatever the weights, and then lowers the greatest burden. On a large instance it may
    begin with a jump instead.

    Raises:
        Infeasible: No allocation meets the constraints.
    """
    limits = Limits(request.instance, lenient=lenient)
    search, reached = _FairnessSearch(request, limits), None
    polish = thorough and request.instance.matrix.size <= _MOST_CELLS_TO_POLISH
    goals = [EF1, EFX, EF] if polish else [EF1] if request.weights else [EF1, EFX]
    # Where the constraints keep somebody far from an even share, EF1 is probably out of reach. The others
    # should still be treated fairly among themselves, so that comes first.
    capped, overloaded = limits.uneven_agents(1 / search.exchange.scales)
    if capped or overloaded:
        name = "EF1 among those whom the limits allow an even share"
        goals.insert(0, EF1._replace(name=name, capped=capped, overloaded=overloaded))
    for goal in goals:
        if not search.seek(goal, reached, may_jump=thorough and reached is None):
            break
        reached = goal
    if polish and reached in (EF1, EFX, EF):
        search.even_out(reached)
    _, multipliers, load_prices = search.best
    unit = min(multipliers)  # This keeps the prices on the scale of the costs.
    rates = [Fraction(unit, multiplier) for multiplier in multipliers]
    evidence = Rates(rates, [Fraction(price, unit) for price in load_prices])
    return Solution(search.auction.bundles(search.best), evidence)


def _allowed_work(auction: Auction, goal: Goal, *, is_first: bool) -> int:
    """The bound on the search for a goal, in the units of `Auction.work`.

    A unit takes a few nanoseconds. So a search for the first goal that fails takes a moment on a household's
    table, some seconds on a workshop's, and half a minute on a large conference's. Later goals get less.
    """
    n, slots = auction.n, len(auction.chore_of)
    work = min(6_000_000 * (n + slots), 1_500_000_000) + 800 * n * slots
    if goal is EF:
        return min(work // 32, _WORK_OF_POLISH)
    if goal is EFX:
        return work // 32
    return min(work, 100_000 * (n + slots) ** 2) // (1 if is_first else 8)


class Unfairness(NamedTuple):
    """How far an assignment is from a goal. Less is better, in the order of the fields."""

    factor: Fraction | float
    squared_shortfalls: float
    envious: int


def unfairness(envy: Envy[Exchange]) -> Unfairness:
    envious = (envy.burdens > envy.views.min(axis=0)).nonzero()[0]
    shortfalls = np.maximum(envy.burdens[envious] - envy.views[:, envious], 0)
    envy.holdings.auction.work += 9000 + 2 * envy.views.size + 2 * shortfalls.size
    # The least factor is worth having only once EF1 holds. Before, one agent's envy would mask all else.
    factor = envy.worst_ratio() if envy.goal is EFX else 1
    return Unfairness(factor, float(np.square(shortfalls).sum()), len(envious))


def _still_meets(envy: Envy[Exchange], weaker: Goal) -> bool:
    floors = np.delete(envy.views, weaker.capped, axis=0).min(axis=0, initial=np.inf)
    return set((envy.own_costs[:, weaker.level] > floors).nonzero()[0]) <= set(weaker.overloaded)


class _FairnessSearch:
    """Three kinds of move take turns. Each keeps the assignment fPO, so the fairest one seen can be kept."""

    def __init__(self, request: Request, limits: Limits) -> None:
        instance, self.observe, self.random = request.instance, request.observe, Random(0)
        totals = instance.matrix.sum(axis=1, dtype=integer_type(instance.highest * instance.m)).tolist()
        self._equal_totals = moves.on_grid([Fraction(1, total or 1) for total in totals])
        # Where the agents seem to share one scale, as with ratings, equal multipliers give many ties.
        share_a_scale = len(set(instance.matrix.max(axis=1, initial=0).tolist())) <= _MOST_LEVELS
        self.auction = Auction(limits, [1] * instance.n if share_a_scale else self._equal_totals)
        meet_load_limits(self.auction)
        self.exchange, self.best = Exchange(self.auction, request.weights), self.auction.snapshot()
        if self.observe:
            self.observe(MarketCleared(tuple(map(tuple, self.auction.bundles()))))

    def seek(self, goal: Goal, kept: Goal | None, *, may_jump: bool) -> bool:
        """Search until the goal is reached or the work is spent, and say whether it was reached.

        Only an assignment that still meets the goal `kept` can become the best.
        """
        auction, envy, first = self.auction, Envy(self.exchange, goal), self.best
        work = _allowed_work(auction, goal, is_first=kept is None)
        if has_jumped := may_jump and self._jump(envy):
            work = min(work, _WORK_AFTER_A_JUMP)
        least, start, reports = unfairness(envy), auction.work, 0
        for _ in self._changes(envy, work // 4, has_jumped) if least.envious else ():
            if (now := unfairness(envy)) < least and (kept is None or _still_meets(envy, kept)):
                least, self.best = now, auction.snapshot()
            done = (auction.work - start) / work
            if not least.envious or done >= 1:
                break
            if self.observe and int(done * _PROGRESS_REPORTS) > reports:
                reports = int(done * _PROGRESS_REPORTS)
                self.observe(Searching(goal.name, done))
        if self.observe and self.best is not first:
            transfers = transfers_between(auction.bundles(first), auction.bundles(self.best))
            self.observe(EnvyReduced(transfers, goal.name, least.envious))
        auction.restore(self.best)
        return not least.envious

    def even_out(self, kept: Goal) -> None:
        """Search for a lower greatest burden among the assignments that meet the goal `kept`."""
        auction, envy = self.auction, Envy(self.exchange, kept)
        least, deadline = moves.shares(envy).max(), auction.work + _allowed_work(auction, EF, is_first=False)
        for _ in moves.lighten_burdens(envy, self.random):
            greatest = moves.shares(envy).max()
            if greatest < least and envy.envious_agent() is None:
                least, self.best = greatest, auction.snapshot()
            if auction.work > deadline:
                return

    def _jump(self, envy: Envy[Exchange]) -> bool:
        """Where load limits make each change of prices slow, go straight to fair ones, if that helps much."""
        auction, limits, before = self.auction, self.auction.limits, unfairness(envy)
        is_large = auction.n * len(auction.chore_of) >= _LEAST_SIZE_FOR_A_JUMP
        is_short = auction.far < 2**62  # Longer numbers could overflow its floats.
        # Where loads are free to swing, the estimate does not settle.
        is_tight = (limits.most - limits.least).max() <= 1 or limits.most.sum() == limits.copies.sum()
        if not (is_large and is_short and is_tight and before.envious > auction.n // 10):
            return False
        jump_to_fair_prices(envy, self.random)
        if helps := 10 * unfairness(envy).squared_shortfalls < before.squared_shortfalls:
            self.best = auction.snapshot()
        auction.restore(self.best)
        envy.refresh()
        return helps

    def _changes(self, envy: Envy[Exchange], patience: int, has_jumped: bool) -> Iterator[None]:
        """Yield after each change, without end. Rounds start by turns from the best so far and afresh."""
        auction = self.auction
        for round_number in count():
            first = [moves.nudge_multipliers] if round_number % 3 else [moves.trade_along_ties] * has_jumped
            for move in [*first, moves.follow_prices, moves.trade_along_ties]:
                deadline, best = auction.work + patience, self.best
                for _ in move(envy, self.random):
                    yield
                    if self.best is not best:
                        deadline, best = auction.work + patience, self.best
                    elif auction.work > deadline:
                        break
            if round_number % 3 == 0 and envy.goal is not EFX:
                reprice(auction, self._equal_totals)
            else:
                auction.restore(self.best)
            envy.refresh()
            yield


MARKET = Algorithm(
    "market",
    "any costs, weights and constraints; Pareto optimal, with a search for EF1 and EFX",
    "any",
    "po",
    fair_assignment,
    weights=True,
    constraints=True,
)
