"""The steps that the algorithms report to an observer, in the order in which they can occur.

Agents and chores are positions. `Replay` rebuilds the state of a run from its steps alone.
"""

from collections.abc import Callable
from dataclasses import dataclass

from bichores.model.allocation import Transfer
from bichores.model.bivalued import Bivalued


@dataclass(frozen=True)
class Step:
    """Something that an algorithm has just done."""


Observer = Callable[[Step], object] | None


@dataclass(frozen=True)
class Deal(Step):
    """Chores that had no owner get one: `bundles[i]` is what agent i receives."""

    bundles: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Trade(Step):
    """Chores change hands."""

    transfers: tuple[Transfer, ...]


@dataclass(frozen=True)
class Repricing(Trade):
    """A trade after which exactly the agents `raised` are paid the high price for easy chores."""

    raised: tuple[int, ...]


class EasyChoresDealt(Deal):
    """Each chore that is easy for somebody goes to such an agent, at the low price."""


class PathResolved(Trade):
    """Each agent on a path passes easy chores to the next, from a loaded agent to a light one."""


class HardChoresDealt(Deal):
    """Each chore that is hard for everybody goes to a least earner, at the high price."""


@dataclass(frozen=True)
class GroupsFormed(Step):
    """The agent groups, highest first. Each begins with its representative."""

    groups: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class GroupRaised(Step):
    """Algorithm 2 multiplies the prices of these agents' chores by k."""

    agents: tuple[int, ...]


class DirectMove(Trade):
    """Algorithm 2: the big earner gives a chore to the least earner."""


class ThreeWayMove(Trade):
    """Algorithm 2: the big earner gives a chore to a go-between, who returns one to the least earner."""


class EquilibriumReached(Step):
    """Algorithm 2 has ended: the equilibrium is pEF1."""


class BundleSwapped(Trade):
    """Algorithm 1: an agent gives its high chore (the first transfer) for a rival's whole bundle."""


class ChoresSwapped(Trade):
    """Algorithm 3: an agent gives a high chore (the first transfer) for one of a rival's low chores."""


class HighChoreMoved(Trade):
    """Algorithm 3: an agent gives a high chore to a rival who has no low chore."""


class FreeChoresTaken(Trade):
    """Binary costs: an agent gives a costly chore (the first transfer) for all of a rival's free ones."""


class ConflictsAvoided(Repricing):
    """The net effect of moving chores away from conflicts of interest."""


class FactorLowered(Trade):
    """The net effect of the search for exact EFX. No price changes."""


class BestReached(Repricing):
    """`best` on bivalued costs: the change from the first stage's allocation to the best that was seen."""


class OracleConsulted(Repricing):
    """`exact`: the change to the oracle's allocation, whose factor is lower."""


@dataclass(frozen=True)
class MarketCleared(Step):
    """The general market's first allocation, which meets every constraint and is Pareto optimal."""

    bundles: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class EnvyReduced(Trade):
    """The general market has found a fairer allocation, in which `envious` agents fall short of `goal`."""

    goal: str
    envious: int


@dataclass(frozen=True)
class Searching(Step):
    """The general market is seeking `goal` ("EF1" or "EFX"), and has used the share `done` of its work."""

    goal: str
    done: float


@dataclass(frozen=True)
class BestChosen(Step):
    """The best of the plans that `best` has seen."""

    bundles: tuple[tuple[int, ...], ...]


class OracleImproved(Trade):
    """The change to a fairer allocation that the oracle found, and that prices may not support."""


class Replay:
    """The state of a run on bivalued costs, kept up to date by passing it each step.

    Prices are `costs.low` or `costs.high`, so earnings are integers even where k is not.
    """

    def __init__(self, costs: Bivalued) -> None:
        self.costs = costs
        self.bundles: list[set[int]] = [set() for _ in range(costs.easy.n)]
        self.prices: dict[int, int] = {}
        self.raised: set[int] = set()

    def earning(self, agent: int) -> int:
        return sum(self.prices[chore] for chore in self.bundles[agent])

    def apply(self, step: Step) -> None:
        if isinstance(step, Deal):
            price = self.costs.low if isinstance(step, EasyChoresDealt) else self.costs.high
            for bundle, dealt in zip(self.bundles, step.bundles, strict=True):
                bundle.update(dealt)
                self.prices.update(dict.fromkeys(dealt, price))
        if isinstance(step, Trade):
            for chore, giver, taker in step.transfers:
                self.bundles[giver].remove(chore)
                self.bundles[taker].add(chore)
        if isinstance(step, GroupRaised):
            self.raised.update(step.agents)
            for agent in step.agents:
                self.prices.update(dict.fromkeys(self.bundles[agent], self.costs.high))
        if isinstance(step, Repricing):
            self.raised = set(step.raised)
            for agent, bundle in enumerate(self.bundles):
                for chore in bundle:
                    cheap = agent not in self.raised and self.costs.easy.is_easy(agent, chore)
                    self.prices[chore] = self.costs.low if cheap else self.costs.high
