"""The order in which plans are preferred, in exact integers and for many plans at once."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np

from bichores.algorithms.general.auction import Indices
from bichores.algorithms.general.limits import Limits
from bichores.model.allocation import Bundles
from bichores.model.constraints import Flags
from bichores.model.exact import Factor, Integers, integer_type
from bichores.model.shares import limited_agents, scales_of

UNFAIR = 3
"""The level after those of EF, EFX and EF1."""

Choices = list[Flags]
"""For each chore, a row for each set of agents who may hold it. A plan picks one row of each, and its number
has these picks as digits, the first chore's lowest."""

_MOST_WORK = 30_000_000
"""In sums of one plan. Four agents and ten chores take two thirds of it."""
_WORK_OF_A_CALL, _WORK_OF_A_LONG_INTEGER = 2000, 20


class Ranking:
    """Plans are compared by their level, then by their EF1 factor, and then by their greatest burden."""

    def __init__(self, limits: Limits, weights: Sequence[Fraction] | None) -> None:
        self.limits, instance = limits, limits.instance
        self.scales = scales_of(weights, instance.n)
        self.limited = tuple(limited_agents(instance, weights))
        self.totals: list[int] = (instance.matrix.astype(object) @ limits.copies).tolist()
        """What all the chores would cost each agent."""
        self.top = max(*self.totals, 1) * max(self.scales)
        self.number_type = integer_type(instance.n * (self.top + 1) ** 3)

    def rank(self, bundles: Bundles) -> tuple[int, ...]:
        """The level of one plan, and its keys."""
        holds = np.array([np.isin(range(self.limits.instance.m), bundle) for bundle in bundles])
        plans = _Plans(self, list(holds.T[:, None]))
        return tuple(int(key[0]) for key in (plans.levels, *plans.keys(np.arange(1))))

    def can_list(self) -> bool:
        """Whether there are few enough plans to rank them all."""
        limits, n = self.limits, self.limits.instance.n
        work = _MOST_WORK // (n * (n + len(limits.sums))) - _WORK_OF_A_CALL * len(limits.copies)
        if self.number_type.hasobject:
            work //= _WORK_OF_A_LONG_INTEGER
        takers = limits.allowed.sum(axis=0).tolist()
        return work > 0 and math.prod(map(math.comb, takers, limits.open_copies.tolist())) <= work

    def best_of_all(self, efx_factor: Factor = math.inf) -> Bundles | None:
        """The first of the Pareto optimal plans within this EFX factor. None if there is none."""
        limits, n = self.limits, self.limits.instance.n
        choices = [_choices(limits, chore) for chore in range(limits.instance.m)]
        plans = _Plans(self, choices)
        is_feasible = np.ones(len(plans.levels), bool)
        for amounts, least, most in limits.sums:
            for agent, total in enumerate(_fold(choices, np.add, 0, np.tile(amounts, (n, 1)))):
                is_feasible &= (least[agent] <= total) & (total <= most[agent])
        rivals = plans.own[:, is_feasible]
        if isinstance(efx_factor, Fraction):
            load, bound = (side.astype(self.number_type) for side in (plans.without_easiest, plans.lightest))
            is_feasible &= (load * efx_factor.denominator <= bound * efx_factor.numerator).all(axis=0)
        for level in range(UNFAIR + 1):
            numbers = np.flatnonzero(is_feasible & (plans.levels == level))
            numbers = numbers[np.lexsort(plans.keys(numbers)[::-1])]
            if (number := _first_undominated(numbers, plans.own, rivals)) is not None:
                return _bundles(choices, number, n)
        return None


class _Plans:
    """Each array has a row for each agent and a column for each plan. Costs are divided by the weights.

    Attributes:
        lightest: What the lightest bundle would cost the agent.
        lightest_unlimited: The same, but for the bundles of others whom a limit keeps below their part.
        levels: The strongest level that each plan meets.
    """

    def __init__(self, ranking: Ranking, choices: Choices) -> None:
        self._ranking, kind = ranking, np.int32 if ranking.top < 2**31 else ranking.number_type
        costs, scales = ranking.limits.instance.matrix.astype(kind), np.array(ranking.scales, kind)[:, None]
        self.own = _fold(choices, np.add, 0, costs * scales)
        self.without_easiest = self.own - _fold(choices, np.minimum, ranking.top, costs * scales)
        self.without_hardest = self.own - _fold(choices, np.maximum, 0, costs * scales)
        self.lightest, self.lightest_unlimited = np.empty_like(self.own), np.empty_like(self.own)
        unlimited = [agent for agent in range(len(costs)) if agent not in ranking.limited]
        for agent, row in enumerate(costs):
            views = _fold(choices, np.add, 0, row * scales)
            self.lightest[agent] = views.min(axis=0)
            self.lightest_unlimited[agent] = views[[agent, *unlimited]].min(axis=0)
        loads = self.own, self.without_easiest, self.without_hardest
        self.levels = np.sum([(load > self.lightest).any(axis=0) for load in loads], axis=0)

    def keys(self, numbers: Indices) -> list[Integers]:
        """What decides between these plans of one level, the most important first. Less is better.

        Envy towards a limited agent may be past curing, so it counts only after all other envy.
        """
        ranking, loads = self._ranking, self.without_hardest[:, numbers]
        factors = [
            np.maximum(self._in_order(loads, bounds[:, numbers]).max(axis=0), ranking.top**2)
            for bounds in (self.lightest_unlimited, self.lightest)
        ]
        burdens = self._in_order(self.own[:, numbers], np.array(ranking.totals, ranking.number_type)[:, None])
        return [*factors, burdens.max(axis=0), burdens.sum(axis=0)]

    def _in_order(self, loads: Integers, bounds: Integers) -> Integers:
        """Whole numbers that compare exactly as the ratios do.

        Two ratios with denominators up to `top` are equal, or else differ by at least 1 / `top` squared.
        """
        top, loads = self._ranking.top, np.maximum(loads, 0).astype(self._ranking.number_type)
        ratios = loads * top**2 // np.maximum(bounds, 1)
        ratios[(bounds == 0) & (loads > 0)] = top**3 + 1
        return ratios  # type: ignore[no-any-return]


def _choices(limits: Limits, chore: int) -> Flags:
    n, pinned = limits.instance.n, {agent for agent, pins in enumerate(limits.pins) if chore in pins}
    others = combinations(limits.allowed[:, chore].nonzero()[0].tolist(), limits.open_copies[chore])
    return np.array([[agent in pinned or agent in group for agent in range(n)] for group in others])


def _fold(choices: Choices, operation: np.ufunc, initial: int, amounts: Integers) -> Integers:
    """For each agent and plan, combine `amounts[agent, chore]` over the agent's chores."""
    table = nothing = np.full((len(amounts), 1), initial, amounts.dtype)
    for holders, column in zip(choices, amounts.T, strict=True):
        terms = np.where(holders.T, column[:, None], nothing)
        table = operation(terms[:, :, None], table[:, None], order="C").reshape(len(amounts), -1)
    return table


def _bundles(choices: Choices, number: int, n: int) -> Bundles:
    bundles: Bundles = [[] for _ in range(n)]
    for chore, holders in enumerate(choices):
        number, digit = divmod(number, len(holders))
        for agent in holders[digit].nonzero()[0]:
            bundles[agent].append(chore)
    return bundles


def _first_undominated(numbers: Indices, own: Integers, rivals: Integers) -> int | None:
    """A rival that dominates one plan rules out all the others that it dominates, too."""
    while len(numbers):
        costs = own[:, numbers[:1]]
        no_worse = rivals[:, (rivals <= costs).all(axis=0)]
        rival = no_worse[:, [no_worse.sum(axis=0).argmin()]]
        if (rival == costs).all():
            return int(numbers[0])
        left = own[:, numbers]
        numbers = numbers[(left < rival).any(axis=0) | (left == rival).all(axis=0)]
    return None
