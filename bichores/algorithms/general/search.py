"""The search for a fair assignment among the fractionally Pareto optimal ones."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from random import Random

from bichores.algorithms.general.auction import Auction
from bichores.algorithms.general.clearing import meet_load_limits, reprice
from bichores.algorithms.general.envy import Envy
from bichores.algorithms.general.limits import Limits
from bichores.algorithms.general.moves import equal_totals, follow_prices, nudge_multipliers, trade_along_ties
from bichores.algorithms.registry import Algorithm, Domain, Problem, Rates, Solution
from bichores.model.allocation import transfers_between
from bichores.model.instance import Instance
from bichores.steps import EnvyReduced, MarketCleared, Searching

_MOST_LEVELS = 5
_PROGRESS_REPORTS = 50


def fair_assignment(problem: Problem, *, lenient: bool = False) -> Solution:
    """A feasible fPO allocation with its rates, as near to EF1 and then to EFX as a bounded search gets.

    With weights the only goal is weighted EF1. `lenient` is as for `Limits`.

    Raises:
        Infeasible: No allocation meets the constraints.
    """
    search = _Search(problem, Limits(problem.instance, lenient=lenient))
    for_ef1, for_efx = _allowed_work(problem.instance.n, len(search.auction.chore_of))
    if search.seek("EF1", for_ef1) and not problem.weights:
        search.seek("EFX", for_efx)
    bundles, (_, multipliers, load_prices) = search.auction.bundles(search.best), search.best
    rates = [Fraction(1, multiplier) for multiplier in multipliers]
    return Solution(bundles, Rates(rates, load_prices if any(load_prices) else None))


def _allowed_work(n: int, slots: int) -> tuple[int, int]:
    """The bounds on the searches for EF1 and for EFX, in the units of `Auction.work`.

    A unit takes a few nanoseconds. So a search for EF1 that fails takes a moment on a household's table,
    some seconds on a workshop's, and beyond that as long as a few hundred readings of the matrix.
    """
    size = n + slots
    work = min(6_000_000 * size, 1_500_000_000) + 200 * n * slots
    return min(work, 100_000 * size**2), work // 32


def _first_multipliers(instance: Instance) -> list[int]:
    """Equal multipliers where the agents seem to share one scale, as with ratings, since ties then abound."""
    tops = set(instance.matrix.max(axis=1, initial=0).tolist())
    return [1] * instance.n if len(tops) <= _MOST_LEVELS else equal_totals(instance)


class _Search:
    """Three kinds of move take turns. Each keeps the assignment fPO, so the fairest one seen can be kept."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self.observe = problem.observe
        self.auction = Auction(limits, _first_multipliers(problem.instance))
        meet_load_limits(self.auction)
        self.envy = Envy(self.auction, problem.weights)
        self.random = Random(0)
        self.best = self.auction.snapshot()
        if self.observe:
            self.observe(MarketCleared(tuple(map(tuple, self.auction.bundles()))))

    def seek(self, goal: str, work: int) -> bool:
        """Search until the goal is reached or the work is spent, and say whether it was reached."""
        auction, envy, first = self.auction, self.envy, self.best
        envy.goal = goal
        envy.refresh()
        least, start, reports = envy.unfairness(), auction.work, 0
        for _ in self._changes(work // 4) if least.envious else ():
            if (now := envy.unfairness()) < least and (goal == "EF1" or envy.is_ef1()):
                least, self.best = now, auction.snapshot()
            done = (auction.work - start) / work
            if not least.envious or done >= 1:
                break
            if self.observe and int(done * _PROGRESS_REPORTS) > reports:
                reports = int(done * _PROGRESS_REPORTS)
                self.observe(Searching(goal, done))
        if self.observe and self.best is not first:
            transfers = transfers_between(auction.bundles(first), auction.bundles(self.best))
            self.observe(EnvyReduced(transfers, goal, least.envious))
        return not least.envious

    def _changes(self, patience: int) -> Iterator[None]:
        """Yield after each change, without end. Rounds start by turns from the best so far and afresh."""
        auction, envy = self.auction, self.envy
        for round_number in count():
            if round_number % 3 == 1 and envy.goal == "EF1":
                reprice(auction, equal_totals(auction.limits.instance))
                envy.refresh()
            elif round_number:
                auction.restore(self.best)
                envy.refresh()
            yield
            moves = [nudge_multipliers] if round_number % 3 else []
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
    Domain("any", weights=True, constraints=True),
    "po",
    fair_assignment,
)
