"""An instance with its rules, and the view of one allocation that a definition gets."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any as Json
from typing import NamedTuple

from oracle.kernel.formulas import All, Exactly, Formula, Linear, Number, Term, combination, linear

Allocation = list[list[int]]
"""For each agent, the positions of the chores that it holds."""

Counts = Sequence[int]
"""An allocation up to renaming identical chores: entry i * kinds + t is how many of kind t agent i holds."""


class Row(NamedTuple):
    """One linear condition of a rule: the amounts of the agent's chores add up to `least` to `most`.

    With no `amounts`, each chore counts 1. With no `agent`, the row says how many agents get its one chore.
    """

    rule: str
    agent: int | None
    amounts: Mapping[int, Number] | None
    least: Number = 0
    most: Number | None = None

    def amount(self, chore: int) -> Number:
        """What one chore adds to the sum. It is never negative."""
        return 1 if self.amounts is None else self.amounts.get(chore, 0)

    def total(self, bundle: Collection[int]) -> Number:
        """The sum for a bundle."""
        if self.amounts is None:
            return len(bundle)
        return sum(amount for chore, amount in self.amounts.items() if chore in bundle)

    def allows(self, total: Number) -> bool:
        """Whether this sum keeps the row."""
        return self.least <= total and (self.most is None or total <= self.most)

    def settled_chore(self) -> int | None:
        """The chore that this row simply gives to the agent or keeps from it, if it does."""
        if self.agent is None or self.amounts is None or (self.least, self.most) not in ((0, 0), (1, 1)):
            return None
        return min(self.amounts) if list(self.amounts.values()) == [1] else None


class View:
    """One allocation of one instance, as a definition sees it. Either the costs or the counts may be unknown.

    Attributes:
        n: The number of agents.
        agents: Their positions.
        chores: The chores' positions. For a symmetric notion, one of them may stand for identical chores.
        weights: A positive whole number for each agent.
    """

    def __init__(
        self,
        costs: Sequence[Sequence[Term]],
        bundles: Sequence[Mapping[int, Term]],
        supply: Sequence[int],
        weights: Sequence[int],
        unit: Fraction = Fraction(1),
    ) -> None:
        self._costs, self._bundles, self._supply, self._unit = costs, bundles, supply, unit
        self.n, self.weights = len(costs), weights
        self.agents, self.chores = range(self.n), range(len(supply))

    def bundle(self, agent: int) -> Mapping[int, Term]:
        """The agent's bundle, to be passed to `cost`."""
        return self._bundles[agent]

    def cost(self, agent: int, chores: int | Iterable[int] | Mapping[int, Term]) -> Linear:
        """What one chore, a bundle, or all the copies of some chores would cost the agent."""
        row = self._costs[agent]
        if isinstance(chores, int):
            return linear(row[chores])
        if isinstance(chores, Mapping):
            return combination([(row[chore], count) for chore, count in chores.items()])
        return combination([(self._supply[chore], row[chore]) for chore in chores])

    def own_cost(self, agent: int) -> Linear:
        """What the agent's own bundle costs the agent."""
        return self.cost(agent, self.bundle(agent))

    def size(self, agent: int) -> Linear:
        """How many chores the agent holds."""
        return combination((1, count) for count in self.bundle(agent).values())

    def count(self, agent: int, *chores: int) -> Linear:
        """How many of these chores the agent holds, with each of the identical ones that they stand for."""
        return combination([(1, self.bundle(agent).get(chore, 0)) for chore in chores])

    def holds(self, agent: int, *chores: int) -> Formula:
        """Whether the agent holds one of these chores."""
        held = self.count(agent, *chores)
        return held > 0 if held.terms else held.constant > 0

    def same_bundle(self, agent: int, other: "View") -> Formula:
        """Whether the agent has the same bundle in another allocation: True or False, if that is known."""
        ours, theirs = dict(self.bundle(agent).items()), dict(other.bundle(agent).items())
        parts = []
        for chore in sorted(ours.keys() | theirs.keys()):
            held, there = linear(ours.get(chore, 0)), linear(theirs.get(chore, 0))
            if held.terms != there.terms:
                parts += [held <= there, there <= held]
            elif held.constant != there.constant:
                return False
        return Exactly(All(parts)) if parts else True

    def levels(self, agent: int) -> list[list[int]]:
        """The chores that the agent may hold, grouped where they are known to cost the agent the same."""
        row, groups = self._costs[agent], dict[object, list[int]]()
        for chore, _ in self.bundle(agent).items():
            is_unknown = isinstance(row[chore], Linear)
            groups.setdefault(("unknown", chore) if is_unknown else row[chore], []).append(chore)
        return list(groups.values())


@dataclass(eq=False)
class Problem:
    """Costs in whole multiples of `unit`, whole weights, and the `rows` of the rules on an allocation."""

    matrix: Sequence[Sequence[int]]
    weights: Sequence[int]
    rows: Sequence[Row] = ()
    unit: Fraction = Fraction(1)
    grouped: bool = False  # Whether identical chores form one kind.
    agents: Sequence[str | int] = ()  # The names are for display. No check depends on them.
    chores: Sequence[str | int] = ()
    constraints: Mapping[str, Json] = field(default_factory=dict)  # The rules as the user set them, likewise.

    def __post_init__(self) -> None:
        self.n, self.m = len(self.matrix), len(self.matrix[0])

    @cached_property
    def copies(self) -> list[int]:
        """How many different agents get each chore."""
        copies = [1] * self.m
        for row in self.rows:
            if row.agent is None:
                copies[min(row.amounts or ())] = int(row.least)
        return copies

    @cached_property
    def settled(self) -> dict[tuple[int, int], set[Number]]:
        """For each (agent, chore) that rows settle, what they demand: 1 to hold it, and 0 not to."""
        cells: dict[tuple[int, int], set[Number]] = {}
        for row in self.rows:
            if row.agent is not None and (chore := row.settled_chore()) is not None:
                cells.setdefault((row.agent, chore), set()).add(row.least)
        return cells

    def broken(self, bundles: Sequence[Sequence[int]]) -> list[tuple[Row, Number]]:
        """The rows that the bundles break, each with the sum that it finds."""
        held = [set(bundle) for bundle in bundles]
        holders = Counter(chore for bundle in held for chore in bundle)
        found = []
        for row in self.rows:
            total = holders[min(row.amounts or ())] if row.agent is None else row.total(held[row.agent])
            if not row.allows(total):
                found.append((row, total))
        return found

    def view_of(self, bundles: Sequence[Sequence[int]]) -> View:
        """The view of a known allocation, chore by chore."""
        held = [dict.fromkeys(bundle, 1) for bundle in bundles]
        return View(self.matrix, held, self.copies, self.weights, self.unit)

    @cached_property
    def by_kinds(self) -> "Problem":
        """The same problem with identical chores grouped."""
        return replace(self, grouped=True)

    @cached_property
    def unconstrained(self) -> "Problem":
        """The same kinds with no rules. It is meant for chores that have one copy each."""
        free = Problem(self.matrix, self.weights, (), self.unit, self.grouped)
        free.kinds = self.kinds
        return free

    @cached_property
    def kinds(self) -> list[list[int]]:
        """The chores in groups, in the order of each group's first chore.

        Variable i * kinds + t of an unknown allocation is the number of chores of kind t that agent i holds.
        Chores are of one kind if they have one copy each, cost every agent the same, are barred to the same
        agents, and count the same in every other row. Then exchanging two of them changes nothing.
        """
        if not self.grouped:
            return [[chore] for chore in range(self.m)]
        marks: list[set[object]] = [set() for _ in range(self.m)]
        for position, row in enumerate(self.rows):
            is_bar = row.settled_chore() is not None and row.most == 0
            for chore, amount in (row.amounts or {}).items():
                if is_bar:
                    marks[chore].add(("barred to", row.agent))
                elif row.agent is not None or row.least != 1:
                    marks[chore].add((position, amount))
        kinds = dict[object, list[int]]()
        for chore, column in enumerate(zip(*self.matrix, strict=True)):
            kinds.setdefault((column, frozenset(marks[chore])), []).append(chore)
        return list(kinds.values())

    @cached_property
    def costs(self) -> list[list[int]]:
        """What one chore of each kind costs each agent."""
        return [[row[kind[0]] for kind in self.kinds] for row in self.matrix]

    @cached_property
    def supply(self) -> list[int]:
        """How many of each kind are handed out."""
        return [len(kind) * self.copies[kind[0]] for kind in self.kinds]

    @cached_property
    def lower(self) -> list[int]:
        """The least value of each variable."""
        cells = ((agent, kind[0]) for agent in range(self.n) for kind in self.kinds)
        return [1 if 1 in self.settled.get(cell, ()) else 0 for cell in cells]

    @cached_property
    def upper(self) -> list[int]:
        """The greatest value of each variable."""
        cells = ((agent, kind) for agent in range(self.n) for kind in self.kinds)
        return [0 if 0 in self.settled.get((i, kind[0]), ()) else len(kind) for i, kind in cells]

    @cached_property
    def limits(self) -> list[Linear]:
        """An allocation is feasible just when none of these is above 0. Those that cannot be are left out."""
        width, limits = len(self.kinds), []
        for kind, supply in enumerate(self.supply):
            handed_out = Linear({agent * width + kind: 1 for agent in range(self.n)})
            limits += [handed_out - supply, supply - handed_out]
        for variable, (lower, upper) in enumerate(zip(self.lower, self.upper, strict=True)):
            limits.append(Linear({variable: -1}, lower))
            if upper < self.supply[variable % width]:
                limits.append(Linear({variable: 1}, -upper))
        for row in self.rows:
            if row.agent is not None and row.settled_chore() is None:
                amounts = (row.amount(kind[0]) for kind in self.kinds)
                total = Linear({row.agent * width + t: amount for t, amount in enumerate(amounts) if amount})
                if row.least > 0:
                    limits.append(row.least - total)
                if row.most is not None and row.most < row.total(range(self.m)):
                    limits.append(total - row.most)
        return limits

    @cached_property
    def unknowns(self) -> list[Linear]:
        """Each variable, as a term."""
        return [Linear({variable: 1}) for variable in range(len(self.upper))]

    def view(self, counts: Sequence[Term]) -> View:
        """The view of an allocation whose counts are numbers, or terms such as `unknowns`."""
        width, bundles = len(self.kinds), []
        for agent in range(self.n):
            own = enumerate(counts[agent * width : (agent + 1) * width])
            bundles.append({kind: held for kind, held in own if isinstance(held, Linear) or held})
        return View(self.costs, bundles, self.supply, self.weights, self.unit)

    def counts(self, bundles: Sequence[Sequence[int]]) -> Counts:
        """How many chores of each kind each bundle holds."""
        kind_of = {chore: kind for kind, chores in enumerate(self.kinds) for chore in chores}
        counts = [0] * len(self.upper)
        for agent, bundle in enumerate(bundles):
            for chore in bundle:
                counts[agent * len(self.kinds) + kind_of[chore]] += 1
        return counts
