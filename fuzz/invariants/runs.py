"""A run of the paper's algorithms, rebuilt from its steps.

Earnings, envy and MPB sets are worked out from their definitions, and not through the algorithms' own tables.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from bichores import steps
from bichores.model.bivalued import Bivalued
from bichores.model.exact import Factor
from bichores.steps import EquilibriumReached, GroupsFormed, Replay, Step, Trade
from fuzz.harness.findings import Case
from fuzz.invariants.definitions import Overload, overloads, plain_factor

Pair = tuple[int, int]

# Each branch's name, and how much it counts when Hypothesis is steered towards rare runs.
_OF_STEP: dict[type[steps.Step], tuple[str, int]] = {
    steps.PathResolved: ("path resolved", 0),
    steps.GroupRaised: ("group raised", 1),
    steps.DirectMove: ("direct move", 0),
    steps.ThreeWayMove: ("three-way move", 4),
    steps.BundleSwapped: ("swap of Algorithm 1", 3),
    steps.ChoresSwapped: ("swap of Algorithm 3", 1),
    steps.HighChoreMoved: ("plain move of Algorithm 3", 4),
    steps.FreeChoresTaken: ("trade of the binary algorithm", 1),
    steps.FactorLowered: ("factor lowered by the search", 4),
    steps.ConflictsAvoided: ("conflicts avoided", 1),
}
_LONG_PATH = "path through a third agent"
_LATER_RAISE = "second or later raise"
_WEIGHTED_THREE_WAY = "three-way move with weights"
BRANCHES = (*(name for name, _ in _OF_STEP.values()), _LONG_PATH, _LATER_RAISE, _WEIGHTED_THREE_WAY)


class PriceList:
    """A price for each chore that has been dealt. The paper's 1 and k are `low` and a higher number.

    Attributes:
        of: Each chore's price.
        easy: For each agent, the chores that cost it `low`. The others are hard.
        high_chores: The paper's H.
        powers: Each agent's minimum pain per buck, the paper's alpha, as a power of k: -1, 0 or 1.
        mpb: Each agent's chores of minimum pain per buck.
    """

    def __init__(self, easy: list[set[int]], low: int, of: dict[int, int]) -> None:
        self.easy, self.of = easy, of
        self.high_chores = {chore for chore, price in of.items() if price > low}
        least = [self._least_pain(own) for own in easy]
        self.powers = [power for power, _ in least]
        self.mpb = [chores for _, chores in least]

    def _least_pain(self, easy: set[int]) -> tuple[int, set[int]]:
        if overpaid := easy & self.high_chores:
            return -1, overpaid
        paid_at_cost = (easy & self.of.keys()) | self.high_chores
        if paid_at_cost or not self.of:
            return 0, paid_at_cost
        return 1, set(self.of)


class State:
    """An allocation of a case, with its prices. Multiplying by `scales[i]` stands for dividing by i's weight.

    Attributes:
        but_dearest: Each earning without the dearest chore: the paper's p-hat.
        high_group: The agents with a high chore: the paper's N_H. `low_group` has the others.
        mixed: The agents who hold both a high and a low chore.
    """

    def __init__(
        self, case: Case, bundles: list[frozenset[int]], prices: PriceList, raised: frozenset[int]
    ) -> None:
        self.case, self.bundles, self.prices, self.raised = case, bundles, prices, raised
        self.agents = range(case.n)
        self.scales = [math.lcm(*case.weights) // weight for weight in case.weights] or [1] * case.n
        self.earnings, self.but_dearest = [], []
        for bundle, scale in zip(bundles, self.scales, strict=True):
            paid = [prices.of[chore] for chore in bundle] or [0]
            self.earnings.append(sum(paid) * scale)
            self.but_dearest.append(self.earnings[-1] - max(paid) * scale)
        self.high_group = [i for i in self.agents if not bundles[i].isdisjoint(prices.high_chores)]
        self.low_group = [i for i in self.agents if i not in self.high_group]
        self.mixed = [i for i in self.high_group if not bundles[i] <= prices.high_chores]

    def high_chores(self, agent: int) -> frozenset[int]:
        return self.bundles[agent] & self.prices.high_chores

    def low_chores(self, agent: int) -> frozenset[int]:
        return self.bundles[agent] - self.prices.high_chores

    def is_pef1(self, among: Sequence[int]) -> bool:
        return max(map(self.but_dearest.__getitem__, among)) <= min(map(self.earnings.__getitem__, among))

    def reaching(self, goal: int, among: Iterable[int]) -> set[int]:
        """The goal, and everybody with an MPB path to it. On a path, each can take a chore from the next."""
        found, rest = [goal], set(among) - {goal}
        for giver in found:
            takers = {taker for taker in rest if self.bundles[giver] & self.prices.mpb[taker]}
            rest -= takers
            found += takers
        return set(found)

    def envy(self, beta: Fraction) -> list[Pair]:
        """Each (i, j) for which i is not beta-EFX towards j."""
        return _beyond(beta, self._in_costs)

    def payment_envy(self, beta: Fraction) -> list[Pair]:
        """Each (i, j) for which i is not beta-pEFX towards j."""
        return _beyond(beta, self._in_prices)

    def is_ef1(self) -> bool:
        return plain_factor(self.case, self.bundles, "ef", "1") == 1

    def efx_factor(self) -> Factor:
        return plain_factor(self.case, self.bundles, "ef", "x")

    @cached_property
    def _in_costs(self) -> list[Overload]:
        return list(overloads(self.case, self.bundles, "ef", "x"))

    @cached_property
    def _in_prices(self) -> list[Overload]:
        """pEFX is EFX where everybody's costs are the prices."""
        prices = [self.prices.of[chore] for chore in range(self.case.m)]
        return list(overloads(Case([prices] * self.case.n, self.case.weights), self.bundles, "ef", "x"))

    def __str__(self) -> str:
        return "\n".join(
            f"agent {i}{' (raised)' if i in self.raised else ''}: "
            f"low chores {sorted(self.low_chores(i))}, high chores {sorted(self.high_chores(i))}"
            for i in self.agents
        )


def _beyond(beta: Fraction, envies: list[Overload]) -> list[Pair]:
    over, under = beta.as_integer_ratio()
    return [(i, j) for i, j, load, bound in envies if j is not None and load * under > bound * over]


@dataclass(frozen=True)
class Returned(Step):
    """The algorithms of the paper have returned. They emit no step for this, so the fuzzer adds one."""


class Run:
    """The last step, the states around it, and the milestones before it."""

    def __init__(self, case: Case, bivalued: Bivalued) -> None:
        self.conflicts = case.constraints.get("conflicts", [])
        self.low, self.high = bivalued.low, bivalued.high
        self.n, self.m = case.n, case.m
        self.costs = [self._rescaled(row) for row in case.costs]
        self.beta = Fraction(2 * self.high - self.low, self.high)
        """2 - 1/k."""
        self.weighted = len(set(case.weights)) > 1
        self.step = Step()
        self.counts: Counter[type[Step]] = Counter()
        self.groups: tuple[tuple[int, ...], ...] = ()
        self._replay = Replay(bivalued)
        easy = [{chore for chore, cost in enumerate(row) if cost == self.low} for row in self.costs]
        no_prices = PriceList(easy, self.low, {})
        empty = State(Case(self.costs, case.weights), [frozenset()] * self.n, no_prices, frozenset())
        self.before = self.now = empty
        self.initial = empty
        """The initial equilibrium of Algorithm 2."""
        self.round_start = empty
        """The state in which this round of Algorithm 2 chose its earners, before any raise."""
        self.pef1 = empty
        """What Algorithm 2 returned."""

    def advance(self, step: Step) -> None:
        replay, prices = self._replay, self.now.prices
        if isinstance(self.step, GroupsFormed | Trade):
            self.round_start = self.now
        replay.apply(step)
        self.step, self.before = step, self.now
        self.counts[type(step)] += 1
        if replay.prices != prices.of:
            prices = PriceList(prices.easy, self.low, dict(replay.prices))
        before: tuple[object, ...] = self.now.bundles, self.now.prices, self.now.raised
        if (replay.bundles, prices, replay.raised) != before:
            bundles = [frozenset(bundle) for bundle in replay.bundles]
            self.now = State(self.now.case, bundles, prices, frozenset(replay.raised))
        if isinstance(step, GroupsFormed):
            self.groups, self.initial = step.groups, self.now
        if isinstance(step, EquilibriumReached):
            self.pef1 = self.now

    @property
    def z(self) -> int:
        """The least earning at the end of Algorithm 2."""
        return min(self.pef1.earnings)

    @property
    def traders(self) -> tuple[int, int]:
        """The giver and the taker of the step's first transfer."""
        assert isinstance(self.step, Trade)
        return self.step.transfers[0][1:]

    def _rescaled(self, row: list[int]) -> list[int]:
        easy = min(row, default=0) if self.low else 0
        return [self.low if cost == easy else self.high for cost in row]

    def __str__(self) -> str:
        return f"After this step:\n{self.now}"


def branches_of(step: steps.Step) -> list[str]:
    """The branch that the step's type names, if any."""
    return [_OF_STEP[type(step)][0]] if type(step) in _OF_STEP else []


def branches_taken(run: Run) -> list[str]:
    """Those of the last step, with the ones that only its place in the run shows."""
    step = run.step
    taken = {
        _LONG_PATH: isinstance(step, steps.PathResolved) and len({t.giver for t in step.transfers}) > 1,
        _LATER_RAISE: isinstance(step, steps.GroupRaised) and bool(run.before.raised),
        _WEIGHTED_THREE_WAY: isinstance(step, steps.ThreeWayMove) and run.weighted,
    }
    return branches_of(step) + [branch for branch, is_taken in taken.items() if is_taken]


def rarity(counts: Mapping[str, int]) -> int:
    """How far off the beaten track a run went, given how often it took each branch."""
    return sum(weight * counts.get(name, 0) for name, weight in _OF_STEP.values())
