"""Moving bivalued chores away from conflicts of interest while the paper's promises are kept."""

from collections.abc import Sequence

from bichores.algorithms.envy import EF1, Envy, Goal
from bichores.algorithms.general.search import fair_assignment
from bichores.algorithms.market import Market
from bichores.algorithms.registry import Request
from bichores.model.allocation import Bundles, count_conflicts, transfers_between
from bichores.model.bits import AgentSet, members
from bichores.model.bivalued import Bivalued
from bichores.model.constraints import Flags
from bichores.steps import ConflictsAvoided

_MOST_CELLS = 300
_MOST_NODES = 60_000


def avoid_conflicts(market: Market, request: Request, goal: Goal) -> Market:
    """An equilibrium that still meets the goal, with as few conflicts as a bounded search reaches.

    The general market looks for one with no avoidable conflict. Where that would break a promise, branch
    and bound finds the fewest conflicts on a small instance, and a large one is left as it is.
    """
    if (conflicts := request.instance.conflicts) is None:
        return market
    before = market.bundles()
    if count_conflicts(conflicts, before) == conflicts.all(axis=0).sum():
        return market
    bundles = fair_assignment(Request(request.instance, request.weights), lenient=True).bundles
    found = supporting_market(market.costs, bundles, market.scales)
    if found and Envy(found, goal).envious_agent() is None:
        market = found
    elif conflicts.size <= _MOST_CELLS:
        market = _branch_and_bound(market, conflicts, goal)
    if request.observe and (transfers := transfers_between(before, market.bundles())):
        request.observe(ConflictsAvoided(transfers, tuple(members(market.raised))))
    return market


def supporting_market(costs: Bivalued, bundles: Bundles, scales: Sequence[int]) -> Market | None:
    """An equilibrium that holds these bundles, or None if they are not Pareto optimal."""
    raised = agents_to_raise(costs, bundles)
    return None if raised is None else Market(costs, bundles, raised, scales)


def agents_to_raise(costs: Bivalued, bundles: Bundles) -> AgentSet | None:
    """Whom to raise so that prices in {1, k} support the bundles, or None if they are not Pareto optimal.

    A chore that its holder finds hard has the high price. Whoever finds a high chore easy must be
    raised, which makes all of that agent's chores high in turn. If this reaches an agent with a hard
    chore, the chain closes into an improving trade. With binary costs nobody can be raised.
    """
    easy = costs.easy
    hard = [[chore for chore in bundle if not easy.is_easy(i, chore)] for i, bundle in enumerate(bundles)]
    queue = list(hard)
    raised = 0
    for chores in queue:
        for taker in members(easy.takers(chores) & ~raised):
            if hard[taker] or not costs.low:
                return None
            raised |= 1 << taker
            queue.append(bundles[taker])
    return raised


def _branch_and_bound(market: Market, conflicts: Flags, goal: Goal) -> Market:
    """Chores are placed one by one. Part of a Pareto optimal allocation is Pareto optimal, which prunes."""
    costs, agents, chores = market.costs, range(market.n), range(market.costs.easy.m)
    rows = [[costs.low if costs.easy.is_easy(i, e) else costs.high for e in chores] for i in agents]
    # Chores that are hard for all come first: they weigh most, and decide who has room for the rest.
    clashes = conflicts.sum(axis=0)
    order = sorted(chores, key=lambda chore: (costs.easy.easy_for[chore] > 0, -clashes[chore]))
    avoidable = conflicts & (clashes < market.n)
    fewest, nodes = count_conflicts(avoidable, market.bundles()), 0
    stack: list[tuple[int, int, Bundles]] = [(0, 0, [[] for _ in agents])]
    while stack and nodes <= _MOST_NODES:
        done, held, bundles = stack.pop()
        if held >= fewest:
            continue
        nodes += 1
        raised = agents_to_raise(costs, bundles)
        if raised is None or not all(_can_be_met(goal, i, rows[i], bundles, market.scales) for i in agents):
            continue
        if done == len(order):
            market, fewest = Market(costs, bundles, raised, market.scales), held
            continue
        chore = order[done]
        takers = [
            (avoidable[i, chore], rows[i][chore], sum(rows[i][e] for e in bundles[i]), i) for i in agents
        ]
        for is_conflict, *_, taker in sorted(takers, reverse=True):
            grown = [*bundles[:taker], [*bundles[taker], chore], *bundles[taker + 1 :]]
            stack.append((done + 1, held + is_conflict, grown))
    return market


def _can_be_met(goal: Goal, agent: int, row: list[int], bundles: Bundles, scales: Sequence[int]) -> bool:
    """Whether the chores still to place could lift every other bundle to what this agent needs."""
    views = [sum(map(row.__getitem__, bundle)) for bundle in bundles]
    drop = max if goal == EF1 else min
    burden = views[agent] - drop(map(row.__getitem__, bundles[agent]), default=0)
    scaled_burden = burden * scales[agent] * goal.factor.denominator
    needed = (-(-scaled_burden // (scale * goal.factor.numerator)) for scale in scales)  # Rounded up.
    return sum(map(max, needed, views)) <= sum(row)
