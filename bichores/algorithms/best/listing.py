"""The best plan of a small instance, found by ranking all its allocations."""

import math
from fractions import Fraction
from functools import partial
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.best.ranking import UNFAIR, Ranking
from bichores.algorithms.general.limits import Limits
from bichores.model.allocation import Bundles
from bichores.model.constraints import Flags
from bichores.model.exact import Factor, Integers

_MOST_WORK = 30_000_000
"""In sums of one plan. Four agents and ten chores take two thirds of it."""
_WORK_OF_A_CALL, _WORK_OF_A_LONG_INTEGER = 2000, 20


def can_list(ranking: Ranking) -> bool:
    """Whether there are few enough allocations."""
    limits, n = ranking.limits, ranking.limits.instance.n
    work = _MOST_WORK // (n * (n + len(limits.sums))) - _WORK_OF_A_CALL * len(limits.copies)
    if ranking.number_type.hasobject:
        work //= _WORK_OF_A_LONG_INTEGER
    takers = limits.allowed.sum(axis=0).tolist()
    return work > 0 and math.prod(map(math.comb, takers, limits.open_copies.tolist())) <= work


def best_of_all(ranking: Ranking, efx_factor: Factor = math.inf) -> Bundles | None:
    """The first in the ranking of the Pareto optimal plans within this EFX factor. None if there is none."""
    limits = ranking.limits
    choices = [_choices(limits, chore) for chore in range(limits.instance.m)]
    fold = partial(_fold, choices)
    loads = ranking.loads(fold)
    is_feasible = np.ones(loads.own.shape[1], bool)
    for amounts, least, most in limits.sums:
        for agent in range(limits.instance.n):
            total = fold(np.add, 0, agent, amounts)
            is_feasible &= (least[agent] <= total) & (total <= most[agent])
    rivals, levels = loads.own[:, is_feasible], loads.levels()
    if isinstance(efx_factor, Fraction):
        load, bound = (side.astype(ranking.number_type) for side in (loads.without_easiest, loads.lightest))
        is_feasible &= (load * efx_factor.denominator <= bound * efx_factor.numerator).all(axis=0)
    for level in range(UNFAIR + 1):
        plans = np.flatnonzero(is_feasible & (levels == level))
        plans = plans[np.lexsort(ranking.keys(loads.of(plans))[::-1])]
        if (plan := _first_undominated(plans, loads.own, rivals)) is not None:
            return _bundles(choices, plan, limits.instance.n)
    return None


def _choices(limits: Limits, chore: int) -> Flags:
    """A row for each set of agents who may hold the chore together."""
    n, pinned = limits.instance.n, {agent for agent, pins in enumerate(limits.pins) if chore in pins}
    others = combinations(limits.allowed[:, chore].nonzero()[0].tolist(), limits.open_copies[chore])
    return np.array([[agent in pinned or agent in group for agent in range(n)] for group in others])


def _fold(choices: list[Flags], operation: np.ufunc, initial: int, agent: int, amounts: Integers) -> Integers:
    """Plans are numbered by their choices, with the first chore's as the lowest digit."""
    table = nothing = np.array([initial], amounts.dtype)
    for chore, holders in enumerate(choices):
        table = operation.outer(np.where(holders[:, agent], amounts[[chore]], nothing), table).ravel()
    return table


def _bundles(choices: list[Flags], plan: int, n: int) -> Bundles:
    bundles: Bundles = [[] for _ in range(n)]
    for chore, holders in enumerate(choices):
        plan, digit = divmod(plan, len(holders))
        for agent in holders[digit].nonzero()[0]:
            bundles[agent].append(chore)
    return bundles


def _first_undominated(plans: NDArray[np.intp], own: Integers, rivals: Integers) -> int | None:
    """A rival that dominates one plan rules out all the others that it dominates, too."""
    while len(plans):
        costs = own[:, plans[:1]]
        no_worse = rivals[:, (rivals <= costs).all(axis=0)]
        rival = no_worse[:, [no_worse.sum(axis=0).argmin()]]
        if (rival == costs).all():
            return int(plans[0])
        left = own[:, plans]
        plans = plans[(left < rival).any(axis=0) | (left == rival).all(axis=0)]
    return None
