"""The history of a run, as far as the invariants need it."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from bichores.model.bivalued import as_bivalued
from bichores.steps import EquilibriumReached, GroupsFormed, Replay, Step, Trade
from fuzz.case import Case
from fuzz.invariants.state import Prices, State


@dataclass(frozen=True)
class Returned(Step):
    """The algorithms of the paper have returned. They emit no step for this, so the fuzzer adds one."""


class Run:
    """The last step, the states around it, and the milestones before it."""

    def __init__(self, case: Case) -> None:
        costs, bivalued = case.costs, as_bivalued(case.instance)
        scales = [math.lcm(*case.weights) // weight for weight in case.weights] or [1] * len(costs)
        self.conflicts = case.conflicts
        self.low, self.high = bivalued.low, bivalued.high
        self.n, self.m = len(costs), len(costs[0])
        self.costs = [self._rescaled(row) for row in costs]
        self.weighted = len(set(scales)) > 1
        self.step = Step()
        self.counts: Counter[type[Step]] = Counter()
        self.groups: tuple[tuple[int, ...], ...] = ()
        self._replay = Replay(bivalued)
        empty = State(
            [frozenset()] * self.n, Prices(self.costs, self.low, self.high, {}), frozenset(), scales
        )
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
            prices = Prices(self.costs, self.low, self.high, dict(replay.prices))
        now = State(list(map(frozenset, replay.bundles)), prices, frozenset(replay.raised), self.now.scales)
        if now != self.now:  # An equal state is kept for what it has already worked out.
            self.now = now
        if isinstance(step, GroupsFormed):
            self.groups, self.initial = step.groups, self.now
        if isinstance(step, EquilibriumReached):
            self.pef1 = self.now

    @property
    def k(self) -> Fraction:
        return Fraction(self.high, self.low)

    @property
    def beta(self) -> Fraction:
        """2 - 1/k."""
        return Fraction(2 * self.high - self.low, self.high)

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
