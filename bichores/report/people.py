"""Each person's share, with the numbers that show how fair it is."""

from fractions import Fraction
from functools import cached_property
from typing import Literal

from bichores.checks.fairness import AgentView
from bichores.checks.report import Report
from bichores.model.constraints import Flags

Envy = Literal["none", "any", "hardest", "lasting"]
"""What ends a person's envy: there is none, dropping any one chore, dropping the hardest, or nothing."""


class Share:
    """What one person does, beside the lightest other share. Chores are positions.

    A load is a cost divided by its holder's weight. Somebody who has no chores, or is alone, has no `rival`.
    """

    def __init__(self, report: Report, view: AgentView) -> None:
        instance, weights, bundle = report.instance, report.weights, report.positions[view.agent]
        self._instance, self._agent = instance, view.agent
        self.name, self.size, self.cost = instance.agents[view.agent], len(bundle), view.cost * instance.unit
        self.weight = weights[view.agent] if weights else None
        self.load = self.cost / (self.weight or 1)
        self.easiest, self.hardest = view.cheapest, view.dearest
        self.conflicts = [] if instance.conflicts is None else self._marked(bundle, instance.conflicts)
        self.pinned = [] if instance.pinned is None else self._marked(bundle, instance.pinned)
        by_cost: dict[int, list[int]] = {}
        for chore, cost in zip(bundle, instance.matrix[view.agent, bundle].tolist(), strict=True):
            by_cost.setdefault(cost, []).append(chore)
        self.chores_by_cost = {cost * instance.unit: by_cost[cost] for cost in sorted(by_cost)}
        self.rival = view.rival if bundle else None
        if self.rival is not None:
            self.rival_load = view.rival_cost * instance.unit / (weights[self.rival] if weights else 1)
            self.rival_limit = instance.max_load[self.rival] if instance.max_load else instance.m

    def without(self, chore: int) -> Fraction:
        """The load that is left without one chore."""
        return (self.cost - self._instance.cost(self._agent, chore)) / (self.weight or 1)

    @cached_property
    def envy(self) -> Envy:
        """With weights, nothing is claimed about dropping any one chore."""
        if self.rival is None or self.easiest is None or self.hardest is None or self.load <= self.rival_load:
            return "none"
        if self.weight is None and self.without(self.easiest) <= self.rival_load:
            return "any"
        return "hardest" if self.without(self.hardest) <= self.rival_load else "lasting"

    def _marked(self, bundle: list[int], flags: Flags) -> list[int]:
        return [chore for chore in bundle if flags[self._agent, chore]]


def shares_of(report: Report) -> list[Share]:
    """The shares in the order of the agents."""
    return [Share(report, view) for view in report.views]
