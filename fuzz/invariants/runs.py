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
from bichores.steps import EquilibriumReached, GroupsFormed, Replay, Step, Trade
from fuzz.harness.findings import Case, Matrix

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
    """A price for each chore that has been dealt. The paper's 1 and k are `low` and `high`.

    Attributes:
        easy: For each agent, the chores that cost it `low`. The others cost it `high`.
        high_chores: The paper's H.
        powers: Each agent's minimum pain per buck, the paper's alpha, as a power of k: -1, 0 or 1.
        mpb: Each agent's chores of minimum pain per buck.
    """

    def __init__(self, easy: list[set[int]], low: int, high: int, of: dict[int, int]) -> None:
        self.easy, self.low, self.high, self.of = easy, low, high, of
        self.high_chores = dear = {chore for chore, price in of.items() if price > low}
        cheap = of.keys() - dear
        by_pain = [((-1, own & dear), (0, (own & cheap) | (dear - own)), (1, cheap - own)) for own in easy]
        least = [next((level for level in levels if level[1]), levels[1]) for levels in by_pain]
        self.powers, self.mpb = [power for power, _ in least], [chores for _, chores in least]


class State:
    """An allocation with its prices. Multiplying by `scales[i]` stands for dividing by i's weight.

    Attributes:
        but_dearest: Each earning without the dearest chore: the paper's p-hat.
        high_group: The agents with a high chore: the paper's N_H. `low_group` has the others.
        mixed: The agents who hold both a high and a low chore.
    """

    def __init__(
        self, bundles: list[frozenset[int]], prices: PriceList, raised: frozenset[int], scales: list[int]
    ) -> None:
        self.bundles, self.prices, self.raised, self.scales = bundles, prices, raised, scales
        self.agents = range(len(bundles))
        self.earnings, self.but_dearest, self.but_cheapest = list[int](), list[int](), list[int]()
        self.high_group, self.low_group, self.mixed = list[int](), list[int](), list[int]()
        for agent, bundle in enumerate(bundles):
            highs = len(bundle & prices.high_chores)
            total, dearest, cheapest = self._sum(len(bundle) - highs, highs, agent)
            self.earnings.append(total)
            self.but_dearest.append(total - dearest)
            self.but_cheapest.append(total - cheapest)
            (self.high_group if highs else self.low_group).append(agent)
            if 0 < highs < len(bundle):
                self.mixed.append(agent)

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

    def payment_envy(self, beta: Fraction) -> list[Pair]:
        """Each (i, j) for which i is not beta-pEFX towards j."""
        return _beyond(beta, self.but_cheapest, [self.earnings] * len(self.agents))

    def envy(self, beta: Fraction) -> list[Pair]:
        """Each (i, j) for which i is not beta-EFX towards j."""
        return _beyond(beta, [total - cheapest for total, _, cheapest in self._own_costs], self._views)

    def is_ef1(self) -> bool:
        return not _beyond(
            Fraction(1), [total - dearest for total, dearest, _ in self._own_costs], self._views
        )

    @cached_property
    def _views(self) -> Matrix:
        """What j's bundle costs i stands at [i][j]."""
        low, high, holdings = (
            self.prices.low,
            self.prices.high,
            list(zip(self.bundles, self.scales, strict=True)),
        )
        return [
            [(high * len(bundle) - (high - low) * len(bundle & easy)) * scale for bundle, scale in holdings]
            for easy in self.prices.easy
        ]

    @cached_property
    def _own_costs(self) -> list[tuple[int, int, int]]:
        pairs = enumerate(zip(self.bundles, self.prices.easy, strict=True))
        return [self._sum(len(bundle & easy), len(bundle - easy), agent) for agent, (bundle, easy) in pairs]

    def _sum(self, lows: int, highs: int, agent: int) -> tuple[int, int, int]:
        """The total, the greatest and the least of so many low and high amounts, over the agent's weight."""
        low, high = self.prices.low * self.scales[agent], self.prices.high * self.scales[agent]
        return (
            lows * low + highs * high,
            high if highs else low * bool(lows),
            low if lows else high * bool(highs),
        )

    def __str__(self) -> str:
        return "\n".join(
            f"agent {i}{' (raised)' if i in self.raised else ''}: "
            f"low chores {sorted(self.low_chores(i))}, high chores {sorted(self.high_chores(i))}"
            for i in self.agents
        )


def _beyond(beta: Fraction, burdens: list[int], views: Matrix) -> list[Pair]:
    over, under = beta.as_integer_ratio()
    burdened = [
        (i, burden * under) for i, burden in enumerate(burdens) if burden * under > min(views[i]) * over
    ]
    return [
        (i, j) for i, burden in burdened for j, view in enumerate(views[i]) if burden > view * over and i != j
    ]


@dataclass(frozen=True)
class Returned(Step):
    """The algorithms of the paper have returned. They emit no step for this, so the fuzzer adds one."""


class Run:
    """The last step, the states around it, and the milestones before it."""

    def __init__(self, case: Case, bivalued: Bivalued) -> None:
        costs = case.costs
        scales = [math.lcm(*case.weights) // weight for weight in case.weights] or [1] * len(costs)
        self.conflicts = case.constraints.get("conflicts", [])
        self.low, self.high = bivalued.low, bivalued.high
        self.n, self.m = len(costs), len(costs[0])
        self.costs = [self._rescaled(row) for row in costs]
        self.beta = Fraction(2 * self.high - self.low, self.high)
        """2 - 1/k."""
        self.weighted = len(set(scales)) > 1
        self.step = Step()
        self.counts: Counter[type[Step]] = Counter()
        self.groups: tuple[tuple[int, ...], ...] = ()
        self._replay = Replay(bivalued)
        easy = [{chore for chore, cost in enumerate(row) if cost == self.low} for row in self.costs]
        empty = State([frozenset()] * self.n, PriceList(easy, self.low, self.high, {}), frozenset(), scales)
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
            prices = PriceList(prices.easy, self.low, self.high, dict(replay.prices))
        before: tuple[object, ...] = self.now.bundles, self.now.prices, self.now.raised
        if (replay.bundles, prices, replay.raised) != before:
            self.now = State(
                list(map(frozenset, replay.bundles)), prices, frozenset(replay.raised), self.now.scales
            )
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
