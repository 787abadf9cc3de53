"""`best`: a small instance is listed in full. A larger one gets the market's search, and then HiGHS's."""

from collections.abc import Iterator

from bichores.algorithms.best.programs import fair_plans
from bichores.algorithms.best.ranking import UNFAIR, Ranking
from bichores.algorithms.bivalued import EF1 as PAPERS_EF1
from bichores.algorithms.bivalued import solution_of
from bichores.algorithms.conflicts import supporting_market
from bichores.algorithms.envy import EF, EF1, EFX, Goal
from bichores.algorithms.general.limits import Limits, NoPlanFound
from bichores.algorithms.general.search import fair_assignment
from bichores.algorithms.registry import Algorithm, Request, Solution
from bichores.errors import InputError
from bichores.model.allocation import Bundles, transfers_between
from bichores.model.bits import members
from bichores.model.bivalued import bivalued_or_none
from bichores.model.shares import scales_of
from bichores.steps import BestChosen, BestReached, Searching

MOST_CELLS_TO_IMPROVE = 300
"""Up to this size, HiGHS tries to beat a plan that has prices."""
_MOST_CELLS_FOR_ENVY, _MOST_CELLS = 3000, 100_000
"""Where hours or groups bind, the first is the limit for a program about envy, and the second for any."""


def _best(request: Request) -> Solution:
    """Raises `Infeasible` where a count or a flow rules out every plan, and otherwise `NoPlanFound`."""
    if not _has_theorem(request):
        solution = _search(request, None)
        if request.observe:
            request.observe(BestChosen(tuple(map(tuple, solution.bundles))))
        return solution
    # With bivalued costs every Pareto optimal plan has the paper's prices, so the paper's steps go on.
    start = PAPERS_EF1.run(request)
    found = _search(request, start)
    transfers = transfers_between(start.bundles, found.bundles)
    scales = scales_of(request.weights, request.instance.n) if transfers else []
    if not transfers or (market := supporting_market(request.bivalued, found.bundles, scales)) is None:
        return start._replace(is_best=found.is_best)
    if request.observe:
        request.observe(BestReached(transfers, tuple(members(market.raised))))
    return solution_of(market, None)._replace(is_best=found.is_best)


def _search(request: Request, start: Solution | None) -> Solution:
    limits, cells = Limits(request.instance), request.instance.matrix.size
    ranking = Ranking(limits, request.weights) if cells <= _MOST_CELLS else None
    if ranking and ranking.can_list():
        if (bundles := ranking.best_of_all()) is None:
            fair_assignment(request)  # If the loads are to blame, it names the bottleneck.
            raise NoPlanFound
        return Solution(bundles, is_best=True)
    start = start or fair_assignment(request, thorough=True)
    # The market knows no hours or groups. If its plan happens to keep them, its prices are still a proof.
    priced = start if limits.sums_allow(start.bundles) else None
    if priced and cells > MOST_CELLS_TO_IMPROVE:
        return priced
    if ranking is None:
        raise InputError(
            f"Limits on hours and groups that must be apart are for up to {_MOST_CELLS:,} pairs of an agent "
            f"and a chore, and this instance has {cells:,}. Split it, or use load limits and conflicts."
        )
    plans = [priced.bundles] if priced else []
    plans += _proposals(ranking, ranking.rank(priced.bundles)[0] if priced else UNFAIR, request)
    if not plans:
        raise NoPlanFound
    bundles = min(plans, key=ranking.rank)
    if priced and bundles is priced.bundles:
        return priced
    return Solution(bundles, is_proposal=True, fallback=priced)


def _proposals(ranking: Ranking, reached: int, request: Request) -> Iterator[Bundles]:
    """HiGHS's plans for each goal in turn, as long as the goal is not below the level reached."""
    goals = [EF, EFX, EF1]
    if ranking.limited:
        goals.append(
            EF1._replace(name="EF1 among those whom the limits allow their part", capped=ranking.limited)
        )
    if request.instance.matrix.size > _MOST_CELLS_FOR_ENVY:
        goals = []
    goals.append(Goal("even burdens", UNFAIR, capped=tuple(range(request.instance.n))))
    for done, goal in enumerate(goals):
        if (UNFAIR if goal.capped else goal.level) > reached:
            return
        if request.observe:
            request.observe(Searching(goal.name, done / len(goals)))
        for plan in fair_plans(ranking, goal):
            yield plan
            reached = min(reached, ranking.rank(plan)[0])
            if reached <= goal.level or goal.capped:
                break


def _has_theorem(request: Request) -> bool:
    """Whether the costs are bivalued and there is no rule. Then EF1 can be had, and PO implies fPO."""
    instance = request.instance
    return not instance.constrained and instance.conflicts is None and bivalued_or_none(instance) is not None


BEST = Algorithm(
    "best",
    "the fairest Pareto optimal plan, and then the most even; exact for small instances",
    "any",
    lambda request: "wef1 & fpo" if _has_theorem(request) else "po",
    _best,
    weights=True,
    constraints=True,
    rules=("hours", "min_hours", "max_hours", "apart"),
)
