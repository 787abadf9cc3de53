"""Who envies whom, kept up to date as chores move. It guides the algorithms, and decides no verdict."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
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

    def view(self, holder: int) -> Costs:
        """What the holder's bundle would cost each agent."""

    def own_costs(self, agent: int) -> Sequence[Any]:
        """The agent's cost at each level: in all, without its easiest chore, and without its hardest."""

    def floors(self, scale: int) -> Costs:
        """A lower bound on each agent's views times `scale`, in a type that holds all such numbers."""


Held = TypeVar("Held", bound=Holdings)


class Envy(Generic[Held]):
    """Agent i falls short of the goal towards j exactly when `burdens[i] > views[j, i]`.

    A burden is an agent's own cost without the chore that the goal drops, and a view is its cost for a
    bundle. Both are scaled by the factor and the weights.
    """

    def __init__(self, holdings: Held, goal: Goal) -> None:
        self.holdings, self.goal, self.n = holdings, goal, holdings.n
        self._over, self._under = goal.factor.as_integer_ratio()
        # Floors often show that nobody is envious, and the views are then never made.
        self._floors = holdings.floors(self._over)
        self._changed: set[int] = set()
        self.own_costs = np.array(list(map(self._own_costs, range(self.n))), self._floors.dtype).T.copy()
        self.burdens = self.own_costs[goal.level]

    @cached_property
    def views(self) -> Costs:
        views = np.empty((self.n, self.n), self._floors.dtype)
        for holder in range(self.n):
            views[holder] = self._view(holder)
        return views

    def trade(self, transfers: Sequence[Transfer]) -> None:
        for transfer in transfers:
            self.holdings.move(*transfer)
        self.update(traders(transfers))

    def try_trade(self, transfers: Sequence[Transfer], *, may_grow: bool) -> Any:
        """Trade, and return by how much the sum of all shortfalls grew. None means that it was undone."""
        agents = traders(transfers)
        before, views, own_costs = self._shortfall(agents), self.views[agents], self.own_costs[:, agents]
        self.trade(transfers)
        if (growth := self._shortfall(agents) - before) <= 0 or may_grow:
            return growth
        for chore, giver, taker in reversed(transfers):
            self.holdings.move(chore, taker, giver)
        self.views[agents], self.own_costs[:, agents] = views, own_costs
        return None

    def update(self, agents: Iterable[int]) -> None:
        """Take note that these agents' bundles have changed."""
        for agent in agents:
            self.views[agent], self.own_costs[:, agent] = self._view(agent), self._own_costs(agent)
            self._changed.add(agent)

    def envious_agent(self, start: int = 0) -> int | None:
        """The first agent from `start` on, and then round again, who falls short towards somebody."""
        while self._changed:  # The floors catch up only now, so trying a trade and undoing it is cheap.
            np.minimum(self._floors, self.views[self._changed.pop()], out=self._floors)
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

    def _shortfall(self, agents: list[int]) -> Any:
        """The sum of all shortfalls of these agents and towards them."""
        towards = self.burdens - self.views[agents]
        towards[:, agents] = 0
        gaps = np.concatenate((towards, self.burdens[agents, None] - self.views.T[agents]))
        return np.maximum(gaps, 0).sum()

    def worst_ratio(self) -> Factor:
        """By what factor the goal is missed."""
        self._floors = self.views.min(axis=0)
        envious = self.burdens > self._floors
        pairs = set(zip(self.burdens[envious].tolist(), self._floors[envious].tolist(), strict=True))
        ratios = (Fraction(burden) / Fraction(floor) if floor else math.inf for burden, floor in pairs)
        return max(ratios, default=Fraction(1))

    def _view(self, holder: int) -> Costs | float:
        if holder in self.goal.capped:
            return math.inf
        view = self.holdings.view(holder).astype(self._floors.dtype, copy=False)
        return view * (self.holdings.scales[holder] * self._over)  # type: ignore[no-any-return]

    def _own_costs(self, agent: int) -> list[Any]:
        scale = 0 if agent in self.goal.overloaded else self.holdings.scales[agent] * self._under
        return [cost * scale for cost in self.holdings.own_costs(agent)]


def traders(transfers: Sequence[Transfer]) -> list[int]:
    """Everybody who gives or takes."""
    return sorted({agent for _, giver, taker in transfers for agent in (giver, taker)})
