"""A run of the paper's algorithms, rebuilt from its steps.

Earnings, envy and MPB sets are worked out from their definitions, and not through the algorithms' own tables.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from bichores import steps
from bichores.model.bivalued import Bivalued
from bichores.model.exact import Factor
from bichores.steps import Step
from fuzz.harness.findings import Case
from fuzz.invariants.definitions import Overload, overloads, plain_factor

Pair = tuple[int, int]

CHANGES = (steps.Deal, steps.Trade, steps.GroupRaised)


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

    def envy(self, beta: Fraction | int = 1) -> list[Pair]:
        """Each (i, j) for which i is not beta-EFX towards j."""
        over, under = beta.as_integer_ratio()
        return [(i, j) for i, j, load, bound in self._overloads if load * under > bound * over]

    def factor(self, drop: str) -> Factor:
        return plain_factor(self.case, self.bundles, "ef", drop)

    @cached_property
    def in_prices(self) -> "State":
        """The same, if everybody's costs were the prices. Its EFX is the paper's pEFX."""
        costs = [[self.prices.of[chore] for chore in range(self.case.m)]] * self.case.n
        return State(Case(costs, self.case.weights), self.bundles, self.prices, self.raised)

    @cached_property
    def _overloads(self) -> list[Overload]:
        return list(overloads(self.case, self.bundles, "ef", "x"))

    def __str__(self) -> str:
        return "\n".join(
            f"agent {i}{' (raised)' if i in self.raised else ''}: "
            f"low chores {sorted(self.low_chores(i))}, high chores {sorted(self.high_chores(i))}"
            for i in self.agents
        )


class Returned(Step):
    """The algorithms of the paper have returned. They emit no step for this, so the fuzzer adds one."""


class Run:
    """The last step, the states around it, and the milestones before it.

    Attributes:
        beta: 2 - 1/k.
        initial: The initial equilibrium of Algorithm 2.
        round_start: The state in which this round of Algorithm 2 chose its earners, before any raise.
        pef1: What Algorithm 2 returned.
    """

    def __init__(self, case: Case, bivalued: Bivalued) -> None:
        self.conflicts = case.constraints.get("conflicts", [])
        self.n, self.m, self.low, self.high = case.n, case.m, bivalued.low, bivalued.high
        self.costs = [self._rescaled(row) for row in case.costs]
        self.beta = Fraction(2 * self.high - self.low, self.high)
        self.weighted = len(set(case.weights)) > 1
        self.step: Any = Step()
        self.counts: Counter[type[Step]] = Counter()
        self.groups: tuple[tuple[int, ...], ...] = ()
        self._replay = steps.Replay(bivalued)
        easy = [{chore for chore, cost in enumerate(row) if cost == self.low} for row in self.costs]
        no_prices = PriceList(easy, self.low, {})
        empty = State(Case(self.costs, case.weights), [frozenset()] * self.n, no_prices, frozenset())
        self.before = self.now = self.initial = self.round_start = self.pef1 = empty

    def advance(self, step: Step) -> None:
        replay, prices = self._replay, self.now.prices
        if not isinstance(self.step, steps.GroupRaised):
            self.round_start = self.now
        replay.apply(step)
        self.step, self.before = step, self.now
        self.counts[type(step)] += 1
        if replay.prices != prices.of:
            prices = PriceList(prices.easy, self.low, dict(replay.prices))
        if isinstance(step, CHANGES):
            self.now = State(
                self.now.case, list(map(frozenset, replay.bundles)), prices, frozenset(replay.raised)
            )
        elif isinstance(step, steps.GroupsFormed):
            self.groups, self.initial = step.groups, self.now
        elif isinstance(step, steps.EquilibriumReached):
            self.pef1 = self.now

    @property
    def z(self) -> int:
        """The least earning at the end of Algorithm 2."""
        return min(self.pef1.earnings)

    @property
    def traders(self) -> tuple[int, int]:
        """The giver and the taker of the step's first transfer."""
        _, giver, taker = self.step.transfers[0]
        return giver, taker

    def _rescaled(self, row: list[int]) -> list[int]:
        easy = min(row, default=0) if self.low else 0
        return [self.low if cost == easy else self.high for cost in row]

    def __str__(self) -> str:
        return f"After this step:\n{self.now}"


class CountedStep(NamedTuple):
    """`weight` is how much it counts when Hypothesis is steered towards rare runs."""

    step: type[Step]
    weight: int
    only_if: Callable[[Run], object] | None = None


BRANCHES = {
    "path resolved": CountedStep(steps.PathResolved, 0),
    "group raised": CountedStep(steps.GroupRaised, 1),
    "direct move": CountedStep(steps.DirectMove, 0),
    "three-way move": CountedStep(steps.ThreeWayMove, 4),
    "swap of Algorithm 1": CountedStep(steps.BundleSwapped, 3),
    "swap of Algorithm 3": CountedStep(steps.ChoresSwapped, 1),
    "plain move of Algorithm 3": CountedStep(steps.HighChoreMoved, 4),
    "trade of the binary algorithm": CountedStep(steps.FreeChoresTaken, 1),
    "factor lowered by the search": CountedStep(steps.FactorLowered, 4),
    "conflicts avoided": CountedStep(steps.ConflictsAvoided, 1),
    "path through a third agent": CountedStep(
        steps.PathResolved, 0, lambda run: len({t.giver for t in run.step.transfers}) > 1
    ),
    "second or later raise": CountedStep(steps.GroupRaised, 0, lambda run: run.before.raised),
    "three-way move with weights": CountedStep(steps.ThreeWayMove, 0, lambda run: run.weighted),
}


def branches_of(step: Step, run: Run | None = None) -> Iterator[str]:
    """The branches that a step takes. Some show only by its place in a run."""
    for name, (kind, _, only_if) in BRANCHES.items():
        if type(step) is kind and (only_if is None or (run and only_if(run))):
            yield name


def rarity(counts: Mapping[str, int]) -> int:
    """How far off the beaten track a run went, given how often it took each branch."""
    return sum(branch.weight * counts.get(name, 0) for name, branch in BRANCHES.items())
