"""EF, EF1 and EFX, for any non-negative costs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from bichores.model.allocation import Bundles
from bichores.model.exact import Factor, integer_type, ratio, shown
from bichores.model.instance import Instance
from bichores.model.names import Name, person, task
from bichores.model.shares import scales_of


@dataclass(frozen=True)
class Envy:
    """`agent` still prefers `rival`'s bundle after dropping the chore `without` (None for plain envy).

    `own` and `theirs` are the two costs that the agent compares, each divided by its holder's weight
    where there are weights.
    """

    agent: Name
    rival: Name
    without: Name | None
    own: Fraction
    theirs: Fraction

    @property
    def factor(self) -> Factor:
        return ratio(self.own, self.theirs)

    def __str__(self) -> str:
        wish = f"rather have {person(self.rival)}'s chores"
        costs = f"({shown(self.own)} against {shown(self.theirs)})"
        if self.without is None:
            return f"{person(self.agent)} would {wish} {costs}"
        return f"{person(self.agent)} would still {wish} after dropping {task(self.without)} {costs}"


@dataclass(frozen=True)
class Outlook:
    """One agent's own bundle beside the other bundle that it would like most, in multiples of the unit."""

    agent: int
    cost: int
    cheapest: int | None
    dearest: int | None
    rival: int | None
    rival_cost: int


class Outlooks:
    """Every agent's outlook. Envy of any bundle implies envy of the cheapest, so these decide all three."""

    def __init__(
        self, instance: Instance, bundles: Bundles, weights: Sequence[Fraction] | None = None
    ) -> None:
        self._instance = instance
        self._weights = weights
        self._scales = scales_of(weights, instance.n)
        rivals, rival_costs = _cheapest_other_bundles(instance, bundles, self._scales)
        self._outlooks = []
        for agent, bundle in enumerate(bundles):
            costs = instance.matrix[agent, bundle].tolist()
            cheapest, dearest = (bundle[costs.index(pick(costs))] if bundle else None for pick in (min, max))
            rival = rivals[agent] if instance.n > 1 else None
            rival_cost = rival_costs[agent] // self._scales[rivals[agent]]
            self._outlooks.append(Outlook(agent, sum(costs), cheapest, dearest, rival, rival_cost))

    def __iter__(self) -> Iterator[Outlook]:
        return iter(self._outlooks)

    def plain_envy(self) -> Envy | None:
        return self._worst([None for _ in self])

    def ef1_envy(self) -> Envy | None:
        return self._worst([outlook.dearest for outlook in self])

    def efx_envy(self) -> Envy | None:
        return self._worst([outlook.cheapest for outlook in self])

    def _worst(self, dropped: list[int | None]) -> Envy | None:
        """The envy of largest factor that is left when each agent drops the given chore."""
        worst: tuple[int, int, Outlook, int, int | None] | None = None
        for outlook, chore in zip(self, dropped, strict=True):
            if outlook.rival is not None:
                cost = outlook.cost - (
                    0 if chore is None else int(self._instance.matrix[outlook.agent, chore])
                )
                own, theirs = (
                    cost * self._scales[outlook.agent],
                    outlook.rival_cost * self._scales[outlook.rival],
                )
                if own > theirs and (worst is None or own * worst[1] > worst[0] * theirs):
                    worst = own, theirs, outlook, cost, chore
        return None if worst is None else self._witness(*worst[2:])

    def _witness(self, outlook: Outlook, cost: int, without: int | None) -> Envy:
        instance, agent, rival = self._instance, outlook.agent, outlook.rival or 0
        weights = self._weights or [Fraction(1)] * instance.n
        return Envy(
            instance.agents[agent],
            instance.agents[rival],
            None if without is None else instance.chores[without],
            cost * instance.unit / weights[agent],
            outlook.rival_cost * instance.unit / weights[rival],
        )


def _cheapest_other_bundles(
    instance: Instance, bundles: Bundles, scales: list[int]
) -> tuple[list[int], list[int]]:
    """For each agent, whose bundle it finds cheapest and that cost, scaled. Memory stays O(n)."""
    ceiling = (instance.highest * instance.m + 1) * max(scales)
    least = np.full(instance.n, ceiling, integer_type(ceiling))
    rivals = np.zeros(instance.n, np.intp)
    # Two empty bundles stand for all: each of their holders is the other's rival.
    empty = [holder for holder, bundle in enumerate(bundles) if not bundle][:2]
    for holder in sorted(empty + [holder for holder, bundle in enumerate(bundles) if bundle]):
        costs = instance.bundle_costs(bundles[holder]).astype(least.dtype) * scales[holder]
        costs[holder] = ceiling
        rivals[costs < least] = holder
        np.minimum(least, costs, out=least)
    return rivals.tolist(), least.tolist()
