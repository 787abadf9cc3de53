"""The envy, proportionality and equitability families, at any size.

Each of their notions says that every agent's load is at most a bound. The load is the cost of the agent's
own bundle, less the chore that the notion drops. The family chooses the bound.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from bichores.checks.assignment import Assignment
from bichores.model.exact import Factor, integer_type, ratio, readable, scaled_to_integers
from bichores.model.names import Name, person, task
from oracle.notions import Notion
from oracle.notions.fairness import FORMS

DROPS: dict[str, Callable[[list[int]], int | None]] = {
    "": lambda costs: None,
    "1": lambda costs: max(costs, default=None),
    "x": lambda costs: min(costs, default=None),
    "x+": lambda costs: min(filter(None, costs), default=None),
}
"""For each suffix of a notion's name, the cost of the chore that is dropped from a bundle of these costs."""

_COMPLAINTS = {
    "ef": ("would", "would still", "rather have {}'s chores"),
    "eq": ("has", "still has", "more to do than {}"),
    "prop": ("has", "still has", "more than a proportional share"),
}


@dataclass(frozen=True)
class Excess:
    """`agent`'s load `own`, `without` any chore that it drops, is above the bound `theirs`.

    The bound is the bundle of `rival`, or else a share of all the chores. Where a weighted notion compares
    two agents, each cost is divided by its holder's weight.
    """

    agent: Name
    rival: Name | None
    without: Name | None
    own: Fraction
    theirs: Fraction
    family: str = "ef"

    @property
    def factor(self) -> Factor:
        return ratio(self.own, self.theirs)

    def __str__(self) -> str:
        verb, still, complaint = _COMPLAINTS[self.family]
        complaint = complaint.format(person(self.rival))
        if self.without is not None:
            verb, complaint = still, f"{complaint} after dropping {task(self.without)}"
        sides = readable(self.own, self.theirs), readable(self.theirs, self.own)
        return f"{person(self.agent)} {verb} {complaint} ({' against '.join(sides)})"


class AgentView(NamedTuple):
    """One agent's own bundle beside the other bundle that the agent would like most.

    Agents and chores are positions, and costs are multiples of the instance's unit.
    """

    agent: int
    cost: int
    cheapest: int | None
    dearest: int | None
    rival: int | None
    rival_cost: int


class Loads:
    """Every agent's load and tightest bound, under one list of weights or under none.

    Nobody envies the agents who are `spared`.
    """

    def __init__(
        self, assignment: Assignment, weights: Sequence[Fraction] | None = None, spared: Collection[int] = ()
    ) -> None:
        self._assignment, self._instance, self._spared = assignment, assignment.instance, set(spared)
        self._weights, self._whole = weights, whole_weights(weights, self._instance.n)
        costs = assignment.cost.tolist()
        self._held = [costs[start:end] for start, end in pairwise(accumulate(assignment.sizes, initial=0))]
        self.own: list[int] = list(map(sum, self._held))
        """What each agent's bundle costs that agent."""

    def worst(self, notion: Notion) -> Excess | None:
        """The violation of largest factor, or None if the notion holds."""
        family, drop, instance = FORMS[notion].family, FORMS[notion].drop, self._instance
        bounds, loads, total_weight = self._bounds(family), self.after(drop), sum(self._whole)
        worst, worst_load, worst_bound = None, 1, 1
        for agent, (rival, cost) in enumerate(bounds):
            # Both sides are multiplied by the weight behind the bound, which keeps them whole.
            load = loads[agent] * (total_weight if rival is None else self._whole[rival])
            bound = cost * self._whole[agent]
            if exceeds(load, bound) and (worst is None or load * worst_bound > worst_load * bound):
                worst, worst_load, worst_bound = agent, load, bound
        if worst is None:
            return None
        rival, chore = bounds[worst][0], self._chore(worst, self.dropped(drop)[worst])
        weight = self._weights[worst] if self._weights and rival is not None else 1
        own = loads[worst] * instance.unit / weight
        other = None if rival is None else instance.agents[rival]
        without = None if chore is None else instance.chores[chore]
        return Excess(instance.agents[worst], other, without, own, own * worst_bound / worst_load, family)

    def dropped(self, drop: str) -> list[int | None]:
        """The cost of the chore that each agent drops."""
        return list(map(DROPS[drop], self._held))

    def after(self, drop: str) -> list[int]:
        """Each agent's load: its own cost, less the chore that it drops."""
        return [own - (cost or 0) for own, cost in zip(self.own, self.dropped(drop), strict=True)]

    def views(self) -> list[AgentView]:
        cheapest, dearest, views = self.dropped("x"), self.dropped("1"), []
        for agent, (rival, rival_cost) in enumerate(self._most_envied):
            chores = self._chore(agent, cheapest[agent]), self._chore(agent, dearest[agent])
            views.append(
                AgentView(agent, self.own[agent], *chores, None if rival == agent else rival, rival_cost)
            )
        return views

    def _bounds(self, family: str) -> Sequence[tuple[int | None, int]]:
        """For each agent, whose bundle sets the tightest bound (None for all the chores), and its cost."""
        if family == "ef":
            return self._most_envied
        if family == "eq":
            lightest = min(range(len(self.own)), key=lambda i: Fraction(self.own[i], self._whole[i]))
            return [(lightest, self.own[lightest])] * len(self.own)
        copies = np.array(self._instance.copies or [1] * self._instance.m, np.int64)
        copies = copies.astype(integer_type(self._instance.highest * int(copies.sum() + 1)))
        return [(None, int(row.astype(copies.dtype) @ copies)) for row in self._instance.matrix]

    @cached_property
    def _most_envied(self) -> list[tuple[int, int]]:
        """For each agent, who holds the other bundle of least cost for its weight, and that cost.

        An agent who has no rival to envy may stand for one, since nobody's load exceeds their own cost.
        """
        n, sizes = self._instance.n, self._assignment.sizes
        if n == 1 or (0 in sizes and not self._spared):
            empty_handed = sizes.index(min(sizes))
            return [(empty_handed, self.own[empty_handed])] * n
        ceiling, is_weighted = self._instance.highest * max(sizes) + 1, len(set(self._whole)) > 1
        exact = integer_type(ceiling * max(self._whole))
        rivals, least, weights = np.arange(n), np.full(n, ceiling, exact), np.zeros(n, exact)
        for holder, (bundle, weight) in enumerate(zip(self._assignment.bundles, self._whole, strict=True)):
            if holder in self._spared:
                continue
            costs = self._instance.bundle_costs(bundle) if bundle else np.zeros(n, exact)
            is_lighter = costs * weights < least * weight if is_weighted else costs < least
            is_lighter[holder] = False
            agents = is_lighter.nonzero()[0]
            rivals[agents], least[agents], weights[agents] = holder, costs[agents], weight
        return list(zip(rivals.tolist(), least.tolist(), strict=True))

    def _chore(self, agent: int, cost: int | None) -> int | None:
        return None if cost is None else self._assignment.bundles[agent][self._held[agent].index(cost)]


def has_fast_path(notion: Notion) -> bool:
    """Whether `Loads` decides the notion. A user's own is decided by its definition, whatever its class."""
    return notion in FORMS and FORMS[notion].family in _COMPLAINTS and FORMS[notion].drop in DROPS


def exceeds(load: int, bound: int) -> bool:
    """Whether a load breaks its bound. A tie does not."""
    return load > bound


def whole_weights(weights: Sequence[Fraction] | None, n: int) -> list[int]:
    """Integers in the proportions of the weights."""
    return [1] * n if weights is None else scaled_to_integers(weights)[0]
