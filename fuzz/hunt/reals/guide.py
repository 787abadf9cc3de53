"""Which allocations to list next: those that meet the claim with the most room to spare.

Such an allocation also serves costs far from the present ones, so few rounds are needed. This is only
advice, worked out in floating point. Listing a poor allocation wastes time, but cannot change a verdict.
"""

import math
from itertools import combinations, combinations_with_replacement, islice

import numpy as np
from numpy.typing import NDArray

from oracle.kernel.problems import Counts
from oracle.kernel.ranges import Shape
from oracle.notions import Claim
from oracle.notions.fairness import FORMS

MOST_ALLOCATIONS = 5_000_000
_BATCH = 16
_MOST_PARETO_TESTS = 200
_ROUNDING = 1e-12

Floats = NDArray[np.float64]


class Guide:
    """Every allocation of a shape, as arrays. It is empty if there are too many."""

    def __init__(self, shape: Shape) -> None:
        n, self._shape = len(shape.rows), shape
        self._held = np.zeros((n, 0), np.intp)  # Column a has each agent's bundle in allocation a.
        if shape.allocation_count <= MOST_ALLOCATIONS:
            sizes = [count + 1 for count in shape.supply]
            self._bundles = np.indices(sizes).reshape(len(sizes), -1).T  # Each bundle's count of each kind.
            self._held = np.zeros((n, 1), np.intp)
            for count in shape.supply:
                holders = combinations_with_replacement(range(n), count)
                splits = np.array([np.bincount(agents, minlength=n) for agents in holders]).T
                self._held = (self._held[:, :, None] * (count + 1) + splits[:, None, :]).reshape(n, -1)
        self._distinct = self._held  # One of the allocations that differ by swapping identical agents.
        for i, j in combinations(range(n), 2):
            if (shape.rows[i], shape.weights[i]) == (shape.rows[j], shape.weights[j]):
                self._distinct = self._distinct[:, self._distinct[i] <= self._distinct[j]]

    def suggest(self, claim: Claim, costs: list[list[int]]) -> list[Counts]:
        """A few allocations that seem to meet the claim when each agent has these costs for the chores."""
        if not self._held.size:
            return []
        greatest = max(map(max, costs))
        matrix = np.array([[cost / 2 ** greatest.bit_length() for cost in row] for row in costs])
        matrix = matrix[:, np.cumsum(self._shape.supply) - 1]  # One chore of each kind.
        totals, strain = matrix @ self._bundles.T, np.zeros(self._distinct.shape[1])
        for demand in claim.for_agents(len(costs)).demands:
            if demand.notion in FORMS and demand.factor != math.inf:
                ratios = self._ratios(*FORMS[demand.notion], matrix, totals)
                strain = np.maximum(strain, ratios / float(demand.factor or 1))
        fair = np.flatnonzero(strain <= 1 + _ROUNDING)
        ranked = iter(fair[np.argsort(strain[fair], kind="stable")])
        rivals = [demand.notion.quantifier for demand in claim.demands if demand.notion.quantifier]
        if not all(quantifier.partitions for quantifier in rivals):
            own = np.take_along_axis(totals, self._held, axis=1)
            ranked = (a for a in islice(ranked, _MOST_PARETO_TESTS) if not self._is_dominated(a, totals, own))
        chosen = islice(ranked, 1 if rivals else _BATCH)  # A formula that goes through all rivals is long.
        return [self._bundles[self._distinct[:, a]].ravel().tolist() for a in chosen]

    def _ratios(self, family: str, drop: str, weighted: bool, matrix: Floats, totals: Floats) -> Floats:
        """Each allocation's greatest ratio of a load to a bound."""
        n, held = len(matrix), self._distinct
        weights = np.array(self._shape.weights if weighted else [1] * n, float)[:, None]
        worst = np.zeros(held.shape[1])
        for i, (row, total) in enumerate(zip(matrix, totals, strict=True)):
            load = (total - self._dropped(drop, row))[held[i]] / weights[i]
            if family == "prop":
                bound = total[-1] / weights.sum()
            elif family == "mms":
                bound = (total[self._held] / weights).max(axis=0).min()
            else:
                seen = np.take_along_axis(totals, held, axis=1) if family == "eq" else total[held]
                bound = np.delete(seen / weights, i, axis=0).min(axis=0, initial=math.inf)
            with np.errstate(divide="ignore", invalid="ignore"):
                worst = np.fmax(worst, load / bound)
        return worst

    def _dropped(self, drop: str, row: Floats) -> Floats:
        """The cost of the chore that each bundle may drop."""
        may_drop = (self._bundles > 0) & (row > 0 if drop == "x+" else bool(drop))
        dearest = np.where(may_drop, row, 0).max(axis=1)
        dropped: Floats = dearest if drop == "1" else np.where(may_drop, row, dearest[:, None]).min(axis=1)
        return dropped

    def _is_dominated(self, allocation: int, totals: Floats, own: Floats) -> bool:
        ours = np.take_along_axis(totals, self._distinct[:, [allocation]], axis=1)
        return bool(((own <= ours).all(axis=0) & (own < ours).any(axis=0)).any())
