"""The search for a fair assignment among the fractionally Pareto optimal ones."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from random import Random

from bichores.algorithms.general.auction import Auction, Floats
from bichores.algorithms.general.clearing import meet_load_limits, reprice
from bichores.algorithms.general.envy import EF, EF1, EFX, Envy, Goal
from bichores.algorithms.general.limits import Limits
from bichores.algorithms.general.moves import (
    equal_totals,
    follow_prices,
    lighten_burdens,
    nudge_multipliers,
    trade_along_ties,
)
from bichores.algorithms.general.soft_market import jump_to_fair_prices
from bichores.algorithms.registry import Algorithm, Rates, Request, Solution
from bichores.model.allocation import transfers_between
from bichores.model.instance import Instance
from bichores.steps import EnvyReduced, MarketCleared, Searching

_MOST_LEVELS = 5
_PROGRESS_REPORTS = 50
_LEAST_SIZE_FOR_A_JUMP = 3_000_000
"""In agents times slots."""
_WORK_AFTER_A_JUMP = 600_000_000
_WORK_OF_POLISH = 50_000_000
"""The most that is spent on EF, and again on the burdens."""
_READS_IN_A_CLEARING = 200
"""About how often new multipliers have each cell read."""


def fair_assignment(request: Request, *, lenient: bool = False, thorough: bool = False) -> Solution:
    """A feasible fPO allocation with its rates, as near to EF1 and then to EFX as a bounded search gets.

    With weights the only goal is weighted EF1. `lenient` is as for `Limits`. A `thorough` search goes on
    to EFX and EF whatever the weights, and then lowers the greatest burden. On a large instance it may
    begin with a jump instead.

    Raises:
        Infeasible: No allocation meets the constraints.
    """
    search = _FairnessSearch(request, Limits(request.instance, lenient=lenient), may_jump=thorough)
    reached = None
    polish = thorough and _READS_IN_A_CLEARING * search.auction.costs.size <= _WORK_OF_POLISH
    goals = [EF1, EFX, EF] if polish else [EF1] if request.weights else [EF1, EFX]
    for goal in _with_a_first_step(goals, search.auction.limits, search.envy.weights):
        if not search.seek(goal, reached):
            break
        reached = goal
    if polish and reached in goals:
        search.even_out(reached)
    _, multipliers, load_prices = search.best
    unit = min(multipliers)  # This keeps the prices on the scale of the costs.
    rates = [Fraction(unit, multiplier) for multiplier in multipliers]
    evidence = Rates(rates, [Fraction(price, unit) for price in load_prices])
    return Solution(search.auction.bundles(search.best), evidence)


def _with_a_first_step(goals: list[Goal], limits: Limits, weights: Floats) -> list[Goal]:
    """The goals in turn, each of which implies the one before.

    Where the constraints keep somebody far from an even share, EF1 is probably out of reach. The others
    should still be treated fairly among themselves, so that comes first.
    """
    capped, overloaded = limits.uneven_agents(weights)
    if capped or overloaded:
        return [Goal("EF1 among those whom the limits allow an even share", max, capped, overloaded), *goals]
    return goals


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


def _first_multipliers(instance: Instance) -> list[int]:
    """Equal multipliers where the agents seem to share one scale, as with ratings, since ties then abound."""
    tops = set(instance.matrix.max(axis=1, initial=0).tolist())
    return [1] * instance.n if len(tops) <= _MOST_LEVELS else equal_totals(instance)


class _FairnessSearch:
    """Three kinds of move take turns. Each keeps the assignment fPO, so the fairest one seen can be kept."""

    def __init__(self, request: Request, limits: Limits, *, may_jump: bool) -> None:
        self.observe = request.observe
        self.auction = Auction(limits, _first_multipliers(request.instance))
        meet_load_limits(self.auction)
        self.envy = Envy(self.auction, request.weights)
        self.random = Random(0)
        self._may_jump = may_jump and self.auction.n * len(self.auction.chore_of) >= _LEAST_SIZE_FOR_A_JUMP
        self.best = self.auction.snapshot()
        if self.observe:
            self.observe(MarketCleared(tuple(map(tuple, self.auction.bundles()))))

    def seek(self, goal: Goal, kept: Goal | None) -> bool:
        """Search until the goal is reached or the work is spent, and say whether it was reached.

        Only an assignment that still meets the goal `kept` can become the best.
        """
        auction, envy, first = self.auction, self.envy, self.best
        envy.goal, work = goal, _allowed_work(auction, goal, is_first=kept is None)
        envy.refresh()
        if has_jumped := kept is None and self._jump():
            work = min(work, _WORK_AFTER_A_JUMP)
        least, start, reports = envy.unfairness(), auction.work, 0
        for _ in self._changes(work // 4, has_jumped) if least.envious else ():
            if (now := envy.unfairness()) < least and (kept is None or envy.meets(kept)):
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
        return not least.envious

    def even_out(self, kept: Goal) -> None:
        """Search for a lower greatest burden among the assignments that meet the goal `kept`."""
        auction, envy = self.auction, self.envy
        auction.restore(self.best)
        envy.goal = kept
        envy.refresh()
        least, deadline = envy.shares().max(), auction.work + _allowed_work(auction, EF, is_first=False)
        for _ in lighten_burdens(envy, self.random):
            if envy.shares().max() < least and envy.meets(kept):
                least, self.best = envy.shares().max(), auction.snapshot()
            if auction.work > deadline:
                return

    def _jump(self) -> bool:
        """Where load limits make each change of prices slow, go straight to fair ones, if that helps much."""
        auction, envy, before = self.auction, self.envy, self.envy.unfairness()
        limits, is_short = auction.limits, auction.far < 2**62  # Longer numbers could overflow its floats.
        # Where loads are free to swing, the estimate does not settle.
        is_tight = (limits.most - limits.least).max() <= 1 or limits.most.sum() == limits.copies.sum()
        if not (self._may_jump and is_short and is_tight and before.envious > auction.n // 10):
            return False
        jump_to_fair_prices(envy, self.random)
        if 10 * envy.unfairness().squared_shortfalls < before.squared_shortfalls:
            self.best = auction.snapshot()
            return True
        auction.restore(self.best)
        envy.refresh()
        return False

    def _changes(self, patience: int, has_jumped: bool) -> Iterator[None]:
        """Yield after each change, without end. Rounds start by turns from the best so far and afresh."""
        auction, envy = self.auction, self.envy
        for round_number in count():
            if round_number % 3 == 1 and envy.goal is not EFX:
                reprice(auction, equal_totals(auction.limits.instance))
                envy.refresh()
            elif round_number:
                auction.restore(self.best)
                envy.refresh()
            yield
            moves = [nudge_multipliers] if round_number % 3 else [trade_along_ties] * has_jumped
            for move in [*moves, follow_prices, trade_along_ties]:
                deadline, best = auction.work + patience, self.best
                for _ in move(envy, self.random):
                    yield
                    if self.best is not best:
                        deadline, best = auction.work + patience, self.best
                    elif auction.work > deadline:
                        break


MARKET = Algorithm(
    "market",
    "any costs, weights and constraints; Pareto optimal, with a search for EF1 and EFX",
    "any",
    "po",
    fair_assignment,
    weights=True,
    constraints=True,
)
