"""The order in which plans are preferred, in exact integers and for many plans at once."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.general.limits import Limits
from bichores.model.allocation import Bundles
from bichores.model.exact import Integers, integer_type
from bichores.model.shares import limited_agents, scales_of

Fold = Callable[[np.ufunc, int, int, Integers], Integers]
"""`fold(operation, initial, agent, amounts)` combines the amounts of the agent's chores, in each plan."""

EF, EFX, EF1, UNFAIR = range(4)
"""The levels of fairness, from the strongest."""


class PlanLoads(NamedTuple):
    """Each array has a row for each agent and a column for each plan. Costs are divided by the weights."""

    own: Integers
    without_easiest: Integers
    without_hardest: Integers
    lightest: Integers
    """What the lightest bundle would cost the agent."""
    lightest_unlimited: Integers
    """The same, but for the bundles of others whom a limit keeps below their part."""

    def of(self, plans: NDArray[np.intp]) -> "PlanLoads":
        return PlanLoads(*(array[:, plans] for array in self))

    def levels(self) -> Integers:
        """The strongest level that each plan meets. Each level implies the next."""
        return np.sum([(load > self.lightest).any(axis=0) for load in self[:3]], axis=0)  # type: ignore[no-any-return]


class Ranking:
    """Plans are compared by their level, then by their EF1 factor, and then by their greatest burden."""

    def __init__(self, limits: Limits, weights: Sequence[Fraction] | None) -> None:
        self.limits, instance = limits, limits.instance
        self.scales = scales_of(weights, instance.n)
        self.limited = frozenset(limited_agents(instance, weights))
        self.totals: list[int] = (instance.matrix.astype(object) @ limits.copies).tolist()
        """What all the chores would cost each agent."""
        self._top = max(*self.totals, 1) * max(self.scales)
        self.number_type = integer_type(instance.n * (self._top + 1) ** 3)

    def loads(self, fold: Fold) -> PlanLoads:
        instance, by_agent = self.limits.instance, []
        costs = instance.matrix.astype(np.int32 if self._top < 2**31 else self.number_type)
        for agent, (row, scale) in enumerate(zip(costs, self.scales, strict=True)):
            views = [fold(np.add, 0, other, row * self.scales[other]) for other in range(instance.n)]
            own, unlimited = views[agent], [v for other, v in enumerate(views) if other not in self.limited]
            easiest = fold(np.minimum, self._top, agent, row * scale)
            hardest = fold(np.maximum, 0, agent, row * scale)
            lightest = np.min(views, axis=0), np.min([own, *unlimited], axis=0)
            by_agent.append((own, own - easiest, own - hardest, *lightest))
        return PlanLoads(*map(np.array, zip(*by_agent, strict=True)))

    def keys(self, loads: PlanLoads) -> list[Integers]:
        """What decides between plans of one level, the most important first. Less is better.

        Envy towards a limited agent may be past curing, so it counts only after all other envy.
        """
        factors = [
            np.maximum(self._in_order(loads.without_hardest, bound).max(axis=0), self._top**2)
            for bound in (loads.lightest_unlimited, loads.lightest)
        ]
        burdens = self._in_order(loads.own, np.array(self.totals, self.number_type)[:, None])
        return [*factors, burdens.max(axis=0), burdens.sum(axis=0)]

    def rank(self, bundles: Bundles) -> tuple[int, ...]:
        """The level of one plan, and its keys."""
        loads = self.loads(partial(_fold_one, bundles))
        return tuple(int(key[0]) for key in (loads.levels(), *self.keys(loads)))

    def _in_order(self, loads: Integers, bounds: Integers) -> Integers:
        """Whole numbers that compare exactly as the ratios do.

        Two ratios with denominators up to `_top` are equal, or else differ by at least 1 / `_top` squared.
        """
        loads = np.maximum(loads, 0).astype(self.number_type)
        ratios = loads * self._top**2 // np.maximum(bounds, 1)
        ratios[(bounds == 0) & (loads > 0)] = self._top**3 + 1
        return ratios  # type: ignore[no-any-return]


def _fold_one(bundles: Bundles, operation: np.ufunc, initial: int, agent: int, amounts: Integers) -> Integers:
    return np.array([operation.reduce(amounts[bundles[agent]], initial=initial)], amounts.dtype)
