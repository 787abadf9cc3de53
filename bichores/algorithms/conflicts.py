"""Moving bivalued chores away from conflicts of interest while the paper's promises are kept."""

from collections.abc import Sequence

from bichores.algorithms.envy_table import EnvyTable, Standard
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


def avoid_conflicts(market: Market, request: Request, standard: Standard) -> Market:
    """An equilibrium that still meets the standard, with as few conflicts as a bounded search reaches.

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
    if found and EnvyTable(found, standard).envious_agent() is None:
        market = found
    elif conflicts.size <= _MOST_CELLS:
        search = _BranchAndBound(market, conflicts, standard)
        search.place(0, 0)
        market = search.best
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


class _BranchAndBound:
    """Chores are placed one by one. Part of a Pareto optimal allocation is Pareto optimal, which prunes."""

    def __init__(self, market: Market, conflicts: Flags, standard: Standard) -> None:
        costs, n, m = market.costs, market.n, market.costs.easy.m
        self.best, self.standard = market, standard
        self.fewest = count_conflicts(conflicts, market.bundles())
        self.nodes = 0
        self.conflicts = conflicts.tolist()
        self.rows = [
            [costs.low if costs.easy.is_easy(agent, chore) else costs.high for chore in range(m)]
            for agent in range(n)
        ]
        # Chores that are hard for all come first: they weigh most, and decide who has room for the rest.
        clashes, easy_for = conflicts.sum(axis=0), costs.easy.easy_for
        self.order = sorted(range(m), key=lambda chore: (easy_for[chore] > 0, -clashes[chore]))
        self.unavoidable = [int((clashes[self.order[done:]] == n).sum()) for done in range(m + 1)]
        self.bundles: Bundles = [[] for _ in range(n)]
        self.views = [[0] * n for _ in range(n)]

    def place(self, done: int, held: int) -> None:
        """Try every way to go on from `done` placed chores, of which `held` are conflicts."""
        if held + self.unavoidable[done] >= self.fewest or self.nodes > _MOST_NODES:
            return
        self.nodes += 1
        costs, agents = self.best.costs, range(self.best.n)
        raised = agents_to_raise(costs, self.bundles)
        if raised is None or not all(map(self._can_be_met, agents)):
            return
        if done == len(self.order):
            self.best = Market(costs, self.bundles, raised, self.best.scales)
            self.fewest = held
            return
        chore = self.order[done]
        ranking = sorted((self.conflicts[i][chore], self.rows[i][chore], self.views[i][i], i) for i in agents)
        for *_, agent in ranking:
            self.bundles[agent].append(chore)
            self._count(chore, agent, 1)
            self.place(done + 1, held + self.conflicts[agent][chore])
            self._count(self.bundles[agent].pop(), agent, -1)

    def _count(self, chore: int, holder: int, sign: int) -> None:
        for view, row in zip(self.views, self.rows, strict=True):
            view[holder] += sign * row[chore]

    def _can_be_met(self, agent: int) -> bool:
        """Whether the chores still to place could lift every other bundle to what this agent needs."""
        row, view, scales = self.rows[agent], self.views[agent], self.best.scales
        drop = max if self.standard.drops_dearest else min
        burden = view[agent] - drop(map(row.__getitem__, self.bundles[agent]), default=0)
        numerator, denominator = self.standard.factor.as_integer_ratio()
        scaled_burden = burden * scales[agent] * denominator
        needed = (-(-scaled_burden // (scale * numerator)) for scale in scales)  # Rounded up.
        return sum(map(max, needed, view)) <= sum(row)
