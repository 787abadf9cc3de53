"""Deciding Pareto optimality for bivalued costs, in time linear in the input."""

from bichores.model.allocation import Bundles, Transfer
from bichores.model.bits import AgentSet, EasyMatrix, members

Improvement = tuple[Transfer, ...]


def raised_agents_or_improvement(easy: EasyMatrix, bundles: Bundles) -> AgentSet | Improvement:
    """Whom to raise so that prices in {1, k} support the allocation, or else a trade that improves on it.

    A chore that its holder finds hard has the high price. Whoever finds a high chore easy must be
    raised, which makes all of that agent's chores high in turn. If this never reaches an agent with a
    hard chore, the prices form an equilibrium, which proves Pareto optimality. If it does, pass each
    chore on the way there to the agent whom it reached, and that last hard chore back to the start.
    The last agent gives hard for easy, and nobody loses.
    """
    hard = [[chore for chore in bundle if not easy.is_easy(i, chore)] for i, bundle in enumerate(bundles)]
    queue = [(agent, chores) for agent, chores in enumerate(hard) if chores]
    raised = 0
    reached_by: dict[int, Transfer] = {}
    for giver, chores in queue:
        for chore in chores:
            for taker in members(easy.easy_for[chore] & ~raised):
                raised |= 1 << taker
                reached_by[taker] = Transfer(chore, giver, taker)
                if hard[taker]:
                    return _cycle(taker, reached_by, hard)
                queue.append((taker, bundles[taker]))
    return raised


def _cycle(last: int, reached_by: dict[int, Transfer], hard: Bundles) -> Improvement:
    trade = [reached_by[last]]
    while not hard[trade[-1].giver]:
        trade.append(reached_by[trade[-1].giver])
    trade.reverse()
    if (first := trade[0].giver) != last:
        trade.append(Transfer(hard[last][0], last, first))
    return tuple(trade)
