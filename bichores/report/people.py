"""Each person's share, with the numbers that show how fair it is."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from bichores.checks.fairness import AgentView
from bichores.checks.report import Report
from bichores.model.names import Name

Envy = Literal["none", "any", "hardest", "lasting"]
"""What ends a person's envy: there is none, dropping any one chore, dropping the hardest, or nothing."""


class Dropped(NamedTuple):
    """A chore, and the load that is `left` without it."""

    chore: Name
    left: Fraction


class Comparison(NamedTuple):
    """A share beside the lightest other share. A load is a cost divided by its holder's weight."""

    load: Fraction
    rival: Name
    rival_load: Fraction
    easiest: Dropped
    hardest: Dropped
    rival_limit: int | None
    """The rival's maximum load, if the person has more chores than that."""


@dataclass(frozen=True)
class Share:
    """What one person does. Chores are positions."""

    name: Name
    weight: Fraction | None
    cost: Fraction
    chores_by_cost: dict[Fraction, list[int]]
    conflicts: list[int]
    pinned: set[int]
    comparison: Comparison | None
    """None for somebody who has no chores, or is the only person."""

    @property
    def size(self) -> int:
        return sum(map(len, self.chores_by_cost.values()))

    @property
    def envy(self) -> Envy:
        """With weights, nothing is claimed about dropping any one chore."""
        pair = self.comparison
        if pair is None or pair.load <= pair.rival_load:
            return "none"
        if pair.easiest.left <= pair.rival_load and self.weight is None:
            return "any"
        return "hardest" if pair.hardest.left <= pair.rival_load else "lasting"


def shares_of(report: Report) -> list[Share]:
    """The shares in the order of the agents."""
    return [_share(report, view) for view in report.views]


def _share(report: Report, view: AgentView) -> Share:
    instance, agent, bundle = report.instance, view.agent, report.positions[view.agent]
    by_cost = defaultdict(list)
    for chore, cost in zip(bundle, instance.matrix[agent, bundle].tolist(), strict=True):
        by_cost[cost].append(chore)
    conflicts, pinned = (
        [] if flags is None else [chore for chore in bundle if flags[agent, chore]]
        for flags in (instance.conflicts, instance.pinned)
    )
    return Share(
        name=instance.agents[agent],
        weight=report.weights[agent] if report.weights else None,
        cost=view.cost * instance.unit,
        chores_by_cost={cost * instance.unit: by_cost[cost] for cost in sorted(by_cost)},
        conflicts=conflicts,
        pinned=set(pinned),
        comparison=_comparison(report, view),
    )


def _comparison(report: Report, view: AgentView) -> Comparison | None:
    if view.rival is None or view.cheapest is None or view.dearest is None:
        return None
    instance, weights = report.instance, report.weights
    weight, rival_weight = (weights[view.agent], weights[view.rival]) if weights else (1, 1)
    cost = view.cost * instance.unit
    easiest, hardest = (
        Dropped(instance.chores[chore], (cost - instance.cost(view.agent, chore)) / weight)
        for chore in (view.cheapest, view.dearest)
    )
    limit = instance.max_load[view.rival] if instance.max_load else instance.m
    return Comparison(
        load=cost / weight,
        rival=instance.agents[view.rival],
        rival_load=view.rival_cost * instance.unit / rival_weight,
        easiest=easiest,
        hardest=hardest,
        rival_limit=limit if limit < len(report.positions[view.agent]) else None,
    )
