"""The envy, proportionality and equitability families, at any size.

Each of their notions says that every agent's load is at most a bound. The load is the cost of the agent's
own bundle, less the chore that the notion drops. The family chooses the bound.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, cast

import numpy as np

from bichores.checks.assignment import Assignment, blocks
from bichores.model.exact import Factor, integer_type, ratio, scaled_to_integers, shown
from bichores.model.names import Name, person, task
from oracle.answers import Violation
from oracle.notions import Notion
from oracle.notions.fairness import FORMS

LONGEST_DENOMINATOR = 10**6
"""A sentence rounds a number whose denominator is above this."""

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
    """A violation of fairness by name: an agent whose load is above the bound that the notion sets.

    Where a weighted notion compares two agents, each cost is divided by its holder's weight.
    """

    agent: Name
    rival: Name | None
    """The agent whose bundle sets the bound, or None if the bound is a share of all the chores."""
    without: Name | None
    """The chore that was dropped from the agent's bundle, if any."""
    own: Fraction
    """The agent's load."""
    theirs: Fraction
    """The bound."""
    family: str = "ef"

    @classmethod
    def named(cls, violation: Violation, assignment: Assignment) -> "Excess":
        notion, agent, rival, chore, load, bound = cast(Any, violation[:6])
        instance, weights = assignment.instance, assignment.weights
        weight = weights[agent] if weights and notion.weighted and rival is not None else 1
        return cls(
            instance.agents[agent],
            None if rival is None else instance.agents[rival],
            None if chore is None else instance.chores[chore],
            load / weight,
            bound / weight,
            FORMS[notion].family,
        )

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
        self, assignment: Assignment, weights: Sequence[Fraction] | None = None, spared: Sequence[int] = ()
    ) -> None:
        self._assignment, self._instance, self._spared = assignment, assignment.instance, set(spared)
        self._whole = whole_weights(weights, self._instance.n)
        costs = assignment.cost.tolist()
        self._held = [costs[start:end] for start, end in pairwise(accumulate(assignment.sizes, initial=0))]
        self.own: list[int] = list(map(sum, self._held))
        """What each agent's bundle costs that agent."""

    def worst(self, notion: Notion) -> Violation | None:
        """The violation of largest factor, or None if the notion holds."""
        family, drop, _ = FORMS[notion]
        bounds, loads, total_weight = self._bounds(family), self.after(drop), sum(self._whole)
        worst, worst_load, worst_bound, worst_scale = None, 1, 1, 1
        for agent, (rival, cost) in enumerate(bounds):
            # Both sides are multiplied by the weight behind the bound, which keeps them whole.
            scale = total_weight if rival is None else self._whole[rival]
            load, bound = loads[agent] * scale, cost * self._whole[agent]
            if exceeds(load, bound) and (worst is None or load * worst_bound > worst_load * bound):
                worst, worst_load, worst_bound, worst_scale = agent, load, bound, scale
        if worst is None:
            return None
        unit, chore = self._instance.unit / worst_scale, self._chore(worst, self.dropped(drop)[worst])
        return Violation(notion, worst, bounds[worst][0], chore, worst_load * unit, worst_bound * unit, None)

    def dropped(self, drop: str) -> list[int | None]:
        """The cost of the chore that each agent drops."""
        return list(map(DROPS[drop], self._held))

    def after(self, drop: str) -> list[int]:
        """Each agent's load: its own cost, less the chore that it drops."""
        return [own - (cost or 0) for own, cost in zip(self.own, self.dropped(drop), strict=True)]

    def views(self) -> list[AgentView]:
        cheapest, dearest = self.dropped("x"), self.dropped("1")
        views = []
        for agent, (rival, rival_cost) in enumerate(self._most_envied):
            chores = self._chore(agent, cheapest[agent]), self._chore(agent, dearest[agent])
            other = None if rival == agent else rival
            views.append(AgentView(agent, self.own[agent], *chores, other, rival_cost))
        return views

    def _bounds(self, family: str) -> Sequence[tuple[int | None, int]]:
        """For each agent, whose bundle sets the tightest bound (None for all the chores), and its cost."""
        if family == "ef":
            return self._most_envied
        if family == "eq":
            lightest = min(range(len(self.own)), key=lambda i: Fraction(self.own[i], self._whole[i]))
            return [(lightest, self.own[lightest])] * len(self.own)
        instance = self._instance
        copies = np.array(instance.copies or [1] * instance.m, np.int64)
        copies = copies.astype(integer_type(instance.highest * int(copies.sum()) + instance.highest))
        rows = (instance.matrix[agents].astype(copies.dtype) for agents in blocks(instance.n, instance.m))
        return [(None, total) for block in rows for total in (block @ copies).tolist()]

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


def readable(number: Fraction, beside: Fraction | None = None) -> str:
    """A number for a sentence. A long one is rounded, unless that would make it look equal to `beside`."""

    def rounded(value: Fraction) -> Decimal:
        return Context(prec=6).divide(value.numerator, value.denominator)

    is_long = number.denominator > LONGEST_DENOMINATOR
    if is_long and (beside is None or rounded(beside) != rounded(number)):
        return f"about {rounded(number):g}"
    return shown(number)


def exceeds(load: int, bound: int) -> bool:
    """Whether a load breaks its bound. A tie does not."""
    return load > bound


def whole_weights(weights: Sequence[Fraction] | None, n: int) -> list[int]:
    """Integers in the proportions of the weights."""
    return [1] * n if weights is None else scaled_to_integers(weights)[0]
