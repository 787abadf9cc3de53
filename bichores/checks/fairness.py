"""The envy, proportionality and equitability families, at any size.

Each of their notions says that every agent's load is at most a bound. The load is the cost of the agent's
own bundle, less the chore that the notion drops. The family chooses the bound.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, cast

import numpy as np

from bichores.checks.assignment import Assignment, blocks, is_packed
from bichores.model.exact import Factor, Integers, integer_type, ratio, scaled_to_integers, shown
from bichores.model.names import Name, person, task
from oracle.answers import Violation
from oracle.notions import NOTIONS, Fairness, Notion

FAMILIES = ("ef", "prop", "eq")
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
            notion.family,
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
    """Every agent's load and tightest bound, under one list of weights or under none."""

    def __init__(self, assignment: Assignment, weights: Sequence[Fraction] | None = None) -> None:
        self._assignment, self._instance = assignment, assignment.instance
        self._whole = whole_weights(weights, self._instance.n)
        costs = assignment.cost.tolist()
        self._held = [costs[start:end] for start, end in pairwise(accumulate(assignment.sizes, initial=0))]
        self.own: list[int] = list(map(sum, self._held))
        """What each agent's bundle costs that agent."""

    def worst(self, notion: Notion) -> Violation | None:
        """The violation of largest factor, or None if the notion holds."""
        assert isinstance(notion, Fairness)
        bounds, dropped = self._bounds(notion.family), self.dropped(notion.drop)
        total_weight = sum(self._whole)
        worst, worst_load, worst_bound, worst_scale = None, 1, 1, 1
        for agent, (rival, cost) in enumerate(bounds):
            # Both sides are multiplied by the weight behind the bound, which keeps them whole.
            scale = total_weight if rival is None else self._whole[rival]
            load = (self.own[agent] - (dropped[agent] or 0)) * scale
            bound = cost * self._whole[agent]
            if exceeds(load, bound) and (worst is None or load * worst_bound > worst_load * bound):
                worst, worst_load, worst_bound, worst_scale = agent, load, bound, scale
        if worst is None:
            return None
        unit, chore = self._instance.unit / worst_scale, self._chore(worst, dropped[worst])
        return Violation(notion, worst, bounds[worst][0], chore, worst_load * unit, worst_bound * unit, None)

    def dropped(self, drop: str) -> list[int | None]:
        """The cost of the chore that each agent drops."""
        return list(map(DROPS[drop], self._held))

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
        if n == 1 or 0 in sizes:
            empty_handed = sizes.index(min(sizes))
            return [(empty_handed, self.own[empty_handed])] * n
        ceiling = self._instance.highest * max(sizes) + 1
        whole = np.array(self._whole, integer_type(ceiling * max(self._whole)))
        agents, best = np.arange(n), None
        for holders in self._equally_weighted_blocks():
            table = self._bundle_costs(holders, integer_type(ceiling))
            table[np.arange(len(holders)), holders] = ceiling
            rows = table.argmin(axis=0)
            rivals, costs = np.array(holders)[rows], table[rows, agents]
            if best is not None:
                new, old = costs * whole[best[0]], best[1] * whole[rivals]
                keep = (rivals == agents) | ((best[0] != agents) & (old <= new))
                rivals, costs = np.where(keep, best[0], rivals), np.where(keep, best[1], costs)
            best = rivals, costs
        return list(zip(rivals.tolist(), costs.tolist(), strict=True))

    def _equally_weighted_blocks(self) -> Iterator[list[int]]:
        with_weight = defaultdict(list)
        for agent, weight in enumerate(self._whole):
            with_weight[weight].append(agent)
        width = self._instance.n * (1 if is_packed(self._instance) else max(self._assignment.sizes))
        for holders in with_weight.values():
            yield from (holders[block] for block in blocks(len(holders), width))

    def _bundle_costs(self, holders: list[int], sums_fit: np.dtype[np.int64]) -> Integers:
        """A table of what each of these agents' bundles (row) would cost each agent (column)."""
        instance, bundles = self._instance, [self._assignment.bundles[holder] for holder in holders]
        if is_packed(instance):
            return np.array(list(map(instance.bundle_costs, bundles)), sums_fit)
        costs = instance.matrix.take([chore for bundle in bundles for chore in bundle], axis=1)
        starts = list(accumulate(map(len, bundles[:-1]), initial=0))
        return np.add.reduceat(costs.astype(sums_fit, copy=False), starts, axis=1).T

    def _chore(self, agent: int, cost: int | None) -> int | None:
        return None if cost is None else self._assignment.bundles[agent][self._held[agent].index(cost)]


def has_fast_path(notion: Notion) -> bool:
    """Whether `Loads` decides the notion. A user's own is decided by its definition, whatever its class."""
    if NOTIONS.get(notion.name) is not notion or type(notion) is not Fairness:
        return False
    return notion.family in FAMILIES and notion.drop in DROPS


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
