"""Branch and bound for the fewest conflicts of interest, which settles small instances completely."""

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.envy_table import Standard
from bichores.algorithms.market import Market
from bichores.algorithms.supporting_prices import raised_agents_or_improvement
from bichores.model.allocation import Bundles

_MOST_CELLS = 300
_MOST_NODES = 60_000


def fewest_conflicts(market: Market, conflicts: NDArray[np.bool_], standard: Standard) -> Market:
    """An equilibrium that meets the standard with fewer conflicts, or else the given one."""
    if conflicts.size > _MOST_CELLS:
        return market
    search = _Search(market, conflicts, standard)
    search.place(0, 0)
    return search.best


class _Search:
    """Chores are placed one by one. Part of a Pareto optimal allocation is Pareto optimal, which prunes."""

    def __init__(self, market: Market, conflicts: NDArray[np.bool_], standard: Standard) -> None:
        costs, n, m = market.costs, market.n, market.costs.easy.m
        self.best, self.standard = market, standard
        self.fewest = sum(int(conflicts[agent, market.bundle(agent)].sum()) for agent in range(n))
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
        raised = raised_agents_or_improvement(costs.easy, self.bundles)
        if isinstance(raised, tuple) or (raised and not costs.low) or not all(map(self._can_be_met, agents)):
            return
        if done == len(self.order):
            self.best, self.fewest = Market(costs, self.bundles, raised, self.best.scales), held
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
        needed = (-(-burden * scales[agent] * denominator // (scale * numerator)) for scale in scales)
        return sum(map(max, needed, view)) <= sum(row)
