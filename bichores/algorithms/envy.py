"""Who envies whom, kept up to date as chores move. It guides the algorithms, and decides no verdict."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from bichores.model.allocation import Transfer
from bichores.model.exact import Factor

Costs = NDArray[Any]


class Goal(NamedTuple):
    """The fairness to be met, within `factor`. Each level implies the next."""

    name: str
    level: int
    factor: Fraction = Fraction(1)
    capped: tuple[int, ...] = ()
    """Envy towards these agents does not count."""
    overloaded: tuple[int, ...] = ()
    """The envy of these agents does not count."""


EF, EFX, EF1 = Goal("EF", 0), Goal("EFX", 1), Goal("EF1", 2)


def efx_within(factor: Fraction) -> Goal:
    return EFX._replace(factor=factor)


class Holdings(Protocol):
    """An allocation in which chores can move. Multiplying by `scales[i]` stands for dividing by a weight."""

    n: int
    scales: Any

    def move(self, chore: int, giver: int, taker: int) -> object: ...

    def bundle(self, agent: int) -> list[int]: ...

    def costs_of(self, chores: list[int]) -> Costs:
        """What the chores together would cost each agent."""

    def own_costs(self, agent: int) -> Sequence[Any]:
        """The agent's cost at each level: in all, without its easiest chore, and without its hardest."""

    def floors(self, scales: list[Any]) -> Costs:
        """A lower bound on each agent's views under these scales, in a type that holds all such numbers."""


Held = TypeVar("Held", bound=Holdings)


class Envy(Generic[Held]):
    """Agent i falls short of the goal towards j exactly when `burdens[i] > views[j, i]`.

    A burden is an agent's own cost without the chore that the goal drops, and a view is its cost for a
    bundle. Both are scaled by the factor and the weights.
    """

    def __init__(self, holdings: Held, goal: Goal) -> None:
        self.holdings, self.goal, self.n = holdings, goal, holdings.n
        self._view_scales = [scale * goal.factor.numerator for scale in holdings.scales]
        self.refresh()

    def refresh(self) -> None:
        """Catch up with whatever has happened to the holdings other than by `trade`."""
        # Floors often show that nobody is envious, and the views are then never made.
        self._floors = self.holdings.floors(self._view_scales)
        vars(self).pop("views", None)
        self._traders: set[int] = set()
        self.own_costs = np.array(list(map(self._own_costs, range(self.n))), self._floors.dtype, order="F")
        self.burdens = self.own_costs[:, self.goal.level]

    @cached_property
    def views(self) -> Costs:
        views = np.empty((self.n, self.n), self._floors.dtype)
        for holder, scale in enumerate(self._view_scales):
            is_capped = holder in self.goal.capped
            views[holder] = math.inf if is_capped else self._costs_of(self.holdings.bundle(holder)) * scale
        return views

    def trade(self, transfers: Sequence[Transfer]) -> None:
        views = self.views
        for (giver, taker), lot in groupby(transfers, itemgetter(1, 2)):
            chores = [chore for chore, _, _ in lot]
            for chore in chores:
                self.holdings.move(chore, giver, taker)
            costs = self._costs_of(chores)
            views[giver] -= costs * self._view_scales[giver]
            views[taker] += costs * self._view_scales[taker]
        for agent in traders(transfers):
            self.own_costs[agent] = self._own_costs(agent)
            self._traders.add(agent)

    def envious_agent(self, start: int = 0) -> int | None:
        """The first agent from `start` on, and then round again, who falls short towards somebody."""
        while self._traders:  # The floors catch up only now, so trying a trade and undoing it is cheap.
            np.minimum(self._floors, self.views[self._traders.pop()], out=self._floors)
        suspects = (self.burdens > self._floors).nonzero()[0]
        first = suspects.searchsorted(start)
        for index in range(first - len(suspects), first):  # Negative indices reach those from `start` on.
            agent = suspects[index]
            self._floors[agent] = self.views[:, agent].min()
            if self.burdens[agent] > self._floors[agent]:
                return int(agent)
        return None

    def rivals(self, agent: int) -> list[int]:
        """Everybody towards whom the agent falls short."""
        return (self.views[:, agent] < self.burdens[agent]).nonzero()[0].tolist()  # type: ignore[no-any-return]

    def shortfall(self, agents: list[int]) -> Any:
        """The sum of all shortfalls towards these agents and of them."""
        views, burdens = self.views, self.burdens
        gaps = np.array([burdens - views[i] for i in agents] + [burdens[i] - views[:, i] for i in agents])
        gaps[: len(agents), agents] = 0  # Their envy of each other stands twice.
        return np.maximum(gaps, 0).sum()

    def worst_ratio(self) -> Factor:
        """By what factor the goal is missed."""
        self._floors = self.views.min(axis=0)
        envious = self.burdens > self._floors
        pairs = set(zip(self.burdens[envious].tolist(), self._floors[envious].tolist(), strict=True))
        ratios = (Fraction(burden) / Fraction(floor) if floor > 0 else math.inf for burden, floor in pairs)
        return max(ratios, default=Fraction(1))

    def _costs_of(self, chores: list[int]) -> Costs:
        return self.holdings.costs_of(chores).astype(self._floors.dtype, copy=False)

    def _own_costs(self, agent: int) -> list[Any]:
        scale = (
            0 if agent in self.goal.overloaded else self.holdings.scales[agent] * self.goal.factor.denominator
        )
        return [cost * scale for cost in self.holdings.own_costs(agent)]


def traders(transfers: Sequence[Transfer]) -> list[int]:
    """Everybody who gives or takes."""
    return sorted({agent for _, giver, taker in transfers for agent in (giver, taker)})
