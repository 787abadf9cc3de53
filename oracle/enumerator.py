"""The exact engine: a depth-first search in whole numbers that hands out one kind of chore at a time."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate, combinations_with_replacement, pairwise
from typing import NamedTuple, TypeVar

from oracle.definitions import Factor
from oracle.engine import Engine, Holding
from oracle.engines.deadline import Deadline
from oracle.errors import TooLarge
from oracle.instance import Counts, Instance, dot

MAX_SIZE = 100_000_000
MAX_REMEMBERED = 200_000

Node = TypeVar("Node")
Split = dict[int, int]  # how many chores of one kind each agent gets, for those who get any


class Spending(NamedTuple):
    """The first kinds handed out, and what each agent may still spend without being worse off."""

    splits: tuple[Split, ...]
    slack: tuple[int, ...]


class Shares(NamedTuple):
    """The first kinds handed out, with what is needed to judge envy."""

    splits: tuple[Split, ...]
    views: list[list[int]]  # views[j][i] is what j's bundle costs i
    burdens: list[int]  # an agent's cost without her cheapest chore; more chores never lower it
    tied: list[tuple[int, int]]  # neighbouring twins whose bundles are equal so far
    held: int  # the bits of the holding


def search_size(instance: Instance) -> int:
    """The number of allocations up to renaming identical chores."""
    repeats = Counter(instance.sizes)
    return math.prod(math.comb(size + instance.n - 1, size) ** times for size, times in repeats.items())


def require_enumerable(instance: Instance) -> None:
    """Refuse an instance that has too many allocations to go through."""
    size = search_size(instance)
    if size > MAX_SIZE:
        shown = f"{size:,}" if size < 10**15 else f"about 10^{round(math.log10(size))}"
        raise TooLarge(
            f"{instance.n:,} agents and {instance.m:,} chores have {shown} essentially different "
            f"allocations; the limit for an exhaustive search is {MAX_SIZE:,}"
        )


class Enumerator(Engine):
    """Goes through every allocation, leaving out only the branches that provably hold no answer."""

    name = "enumerate"

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        require_enumerable(instance)
        super().__init__(instance, deadline)
        self._columns = list(zip(*instance.rows, strict=True))
        self._chores_before = list(accumulate(instance.sizes, initial=0))
        self._cut_bits: list[int] = []
        # Each of these is indexed by how many kinds have been handed out.
        self._cost_left = [self._suffix_sums(row) for row in instance.rows]
        self._dearest_left = [list(accumulate(reversed(row), max, initial=0))[::-1] for row in instance.rows]
        self._least_cost_left = self._suffix_sums(tuple(map(min, self._columns)))

    def method(self) -> str:
        return "exhaustive search in exact arithmetic"

    def improvement(self, counts: Counts) -> Counts | None:
        budgets = tuple(map(dot, self.instance.rows, counts))
        children = partial(self._affordable, set())
        leaves = _leaves(Spending((), budgets), children, len(self._columns))
        return next((self._counts(leaf.splits) for leaf in leaves if any(leaf.slack)), None)

    def patterns(self, beta: Factor, pareto_optimal: bool) -> Iterator[Counts]:
        n = self.instance.n
        tied = [pair for twins in self.instance.twins for pair in pairwise(twins)]
        root = Shares((), [[0] * n] * n, [0] * n, tied, 0)
        for leaf in _leaves(root, partial(self._promising, beta), len(self._columns)):
            counts = self._counts(leaf.splits)
            if pareto_optimal and self.cut_if_dominated(counts):
                self._cut_bits += map(self._bits, self.cuts[len(self._cut_bits) :])
            else:
                yield counts

    def _affordable(self, seen: set[tuple[int, ...]], node: Spending) -> Iterator[Spending]:
        """The ways to add the next kind that leave nobody worse off, and room for somebody to gain."""
        kind = len(node.splits)
        column = self._columns[kind]
        able = [agent for agent, cost in enumerate(column) if cost <= node.slack[agent]]
        for split in self._splits(kind, sorted(able, key=column.__getitem__)):
            slack = list(node.slack)
            for agent, count in split.items():
                slack[agent] -= count * column[agent]
            state = (kind, *slack)
            if min(slack) >= 0 and sum(slack) > self._least_cost_left[kind + 1] and state not in seen:
                if len(seen) < MAX_REMEMBERED:
                    seen.add(state)
                yield Spending((*node.splits, split), tuple(slack))

    def _promising(self, beta: Factor, node: Shares) -> Iterator[Shares]:
        """The ways to add the next kind that keep twins in order, hold no cut, and may yet be beta-EFX."""
        kind = len(node.splits)
        least_loaded = sorted(range(self.instance.n), key=lambda i: node.views[i][i] + self._columns[kind][i])
        for split in self._splits(kind, least_loaded):
            if any(split.get(i, 0) < split.get(j, 0) for i, j in node.tied):
                continue
            child = self._extended(node, split)
            if isinstance(beta, Fraction) and not self._envy_can_be_met(child, beta):
                continue
            missing = ~child.held
            if all(cut & missing for cut in self._cut_bits):
                yield child

    def _extended(self, node: Shares, split: Split) -> Shares:
        kind = len(node.splits)
        column = self._columns[kind]
        views, burdens = node.views.copy(), node.burdens.copy()
        for agent, count in split.items():
            old = views[agent]
            views[agent] = [view + count * cost for view, cost in zip(old, column, strict=True)]
            added = count * column[agent]
            burdens[agent] = old[agent] + added - column[agent]
            if any(agent in earlier for earlier in node.splits):
                burdens[agent] = max(burdens[agent], node.burdens[agent] + added)
        tied = [(i, j) for i, j in node.tied if split.get(i) == split.get(j)]
        held = node.held | self._bits(tuple((agent, kind, count) for agent, count in split.items()))
        return Shares((*node.splits, split), views, burdens, tied, held)

    def _envy_can_be_met(self, node: Shares, beta: Fraction) -> bool:
        """Whether the chores left, by cost and by number, could make every envied bundle dear enough.

        With no chores left, this is beta-EFX itself.
        """
        depth = len(node.splits)
        chores_needed = [0] * self.instance.n
        for i, burden in enumerate(node.burdens):
            if not burden:
                continue
            floor = -(-burden * beta.denominator // beta.numerator)
            spare = self._cost_left[i][depth]
            for j, view in enumerate(node.views):
                if (shortfall := floor - view[i]) > 0:
                    spare -= shortfall
                    if spare < 0:
                        return False
                    chores_needed[j] = max(chores_needed[j], -(-shortfall // self._dearest_left[i][depth]))
        return sum(chores_needed) <= self.instance.m - self._chores_before[depth]

    def _splits(self, kind: int, agents: list[int]) -> Iterator[Split]:
        """Every way to share the kind among these agents, favouring the earlier ones first."""
        size = self.instance.sizes[kind]
        if not agents:
            return
        for marks in combinations_with_replacement(range(size, -1, -1), len(agents) - 1):
            self.deadline.check()
            stretches = zip(reversed(agents), pairwise((size, *marks, 0)), strict=True)
            yield {agent: high - low for agent, (high, low) in stretches if high > low}

    def _bits(self, holding: Holding) -> int:
        """One bit for each chore held, so that one holding contains another when its bits do."""
        m = self.instance.m
        return sum((2**count - 1) << (i * m + self._chores_before[kind]) for i, kind, count in holding)

    def _counts(self, splits: tuple[Split, ...]) -> Counts:
        return [[split.get(agent, 0) for split in splits] for agent in range(self.instance.n)]

    def _suffix_sums(self, row: tuple[int, ...]) -> list[int]:
        costs = [cost * size for cost, size in zip(row, self.instance.sizes, strict=True)]
        return list(accumulate(reversed(costs), initial=0))[::-1]


def _leaves(root: Node, children: Callable[[Node], Iterator[Node]], depth: int) -> Iterator[Node]:
    """The nodes at this depth, from left to right."""
    path = [iter([root])]
    while path:
        node = next(path[-1], None)
        if node is None:
            path.pop()
        elif len(path) > depth:
            yield node
        else:
            path.append(children(node))
