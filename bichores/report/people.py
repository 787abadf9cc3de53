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

    With weights, the rival's share is scaled to this person's weight. Somebody who has no chores, or is
    alone, has no `rival`.
    """

    def __init__(self, report: Report, view: AgentView) -> None:
        instance, weights, bundle = report.instance, report.weights, report.positions[view.agent]
        self._instance, self._agent = instance, view.agent
        self.name, self.size, self.cost = instance.agents[view.agent], len(bundle), view.cost * instance.unit
        self.weight = weights[view.agent] if weights else None
        self.easiest, self.hardest = view.cheapest, view.dearest
        self.conflicts = [] if instance.conflicts is None else self._marked(bundle, instance.conflicts)
        self.pinned = [] if instance.pinned is None else self._marked(bundle, instance.pinned)
        by_cost: dict[int, list[int]] = {}
        for chore, cost in zip(bundle, instance.matrix[view.agent, bundle].tolist(), strict=True):
            by_cost.setdefault(cost, []).append(chore)
        self.chores_by_cost = {cost * instance.unit: by_cost[cost] for cost in sorted(by_cost)}
        self.rival = view.rival if bundle else None
        if self.rival is not None:
            self.rival_cost = view.rival_cost * instance.unit
            self.scaled_rival_cost = self.rival_cost * (
                weights[view.agent] / weights[self.rival] if weights else 1
            )

    def cost_of(self, chore: int) -> Fraction:
        """What one chore costs this person."""
        return self._instance.cost(self._agent, chore)

    @cached_property
    def envy(self) -> Envy:
        """With weights, nothing is claimed about dropping any one chore."""
        if self.rival is None or self.easiest is None or self.hardest is None:
            return "none"
        gap = self.cost - self.scaled_rival_cost
        if gap <= 0:
            return "none"
        if self.weight is None and gap <= self.cost_of(self.easiest):
            return "any"
        return "hardest" if gap <= self.cost_of(self.hardest) else "lasting"

    def _marked(self, bundle: list[int], flags: Flags) -> list[int]:
        return [chore for chore in bundle if flags[self._agent, chore]]


def shares_of(report: Report) -> list[Share]:
    """The shares in the order of the agents. Nobody is compared with those whom a limit keeps light."""
    views = report.grader.beside_limits.views() if report.grader.limited else report.views
    return [Share(report, view) for view in views]
