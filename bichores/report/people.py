"""Each person's share, with the numbers that show how fair it is."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from bichores.checks.fairness import AgentView
from bichores.checks.report import Report
from bichores.model.exact import Factor, ratio
from bichores.model.names import Name


class Relief(NamedTuple):
    """The load that is `left` without one chore."""

    chore: Name
    left: Fraction


@dataclass(frozen=True)
class Comparison:
    """A share beside the lightest other share. A load is a cost divided by its holder's weight."""

    load: Fraction
    rival: Name
    rival_load: Fraction
    easiest: Relief
    hardest: Relief

    @property
    def envious(self) -> bool:
        return self.load > self.rival_load

    @property
    def ef1(self) -> bool:
        return self.hardest.left <= self.rival_load

    @property
    def efx_factor(self) -> Factor:
        return ratio(self.easiest.left, self.rival_load)


@dataclass(frozen=True)
class Share:
    name: Name
    weight: Fraction
    cost: Fraction
    chores_by_cost: dict[Fraction, list[Name]]
    conflicts: list[Name]
    comparison: Comparison | None
    """None for somebody who has no chores, or is the only person."""


def shares_of(report: Report) -> list[Share]:
    instance = report.instance
    weights = report.weights or [Fraction(1)] * instance.n
    conflicts = defaultdict(list)
    for name, chore in report.conflicts:
        conflicts[name].append(chore)
    return [
        Share(
            name,
            weight,
            report.costs[name],
            _chores_by_cost(report, outlook.agent),
            conflicts[name],
            _comparison(report, outlook),
        )
        for name, weight, outlook in zip(instance.agents, weights, report.views, strict=True)
    ]


def _chores_by_cost(report: Report, agent: int) -> dict[Fraction, list[Name]]:
    instance, bundle = report.instance, report.positions[agent]
    chores = defaultdict(list)
    for chore, cost in zip(bundle, instance.matrix[agent, bundle].tolist(), strict=True):
        chores[cost].append(instance.chores[chore])
    return {cost * instance.unit: chores[cost] for cost in sorted(chores)}


def _comparison(report: Report, outlook: AgentView) -> Comparison | None:
    if outlook.rival is None or outlook.cheapest is None or outlook.dearest is None:
        return None
    instance, weights = report.instance, report.weights
    weight, rival_weight = (weights[outlook.agent], weights[outlook.rival]) if weights else (1, 1)
    cost = outlook.cost * instance.unit
    easiest, hardest = (
        Relief(instance.chores[chore], (cost - instance.cost(outlook.agent, chore)) / weight)
        for chore in (outlook.cheapest, outlook.dearest)
    )
    rival_load = outlook.rival_cost * instance.unit / rival_weight
    return Comparison(cost / weight, instance.agents[outlook.rival], rival_load, easiest, hardest)
