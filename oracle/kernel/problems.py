"""An instance with identical chores grouped, and the view of it that a definition gets."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any as Json

from oracle.kernel.formulas import Formula, Linear, Term, combination, linear

Allocation = list[list[int]]
"""For each agent, the positions of the chores that it holds."""

Counts = Sequence[int]
"""An allocation up to renaming identical chores: entry i * kinds + t is how many of kind t agent i holds."""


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
        self._costs, self._bundles, self._supply, self.weights = costs, bundles, supply, weights
        self.n, self._unit = len(costs), unit
        self.agents, self.chores = range(self.n), range(len(supply))

    def _in_true_costs(self) -> "View":
        """The costs are whole multiples of a unit, which matters only if a formula holds a fixed amount."""
        if self._unit == 1:
            return self
        costs = [[cost * self._unit for cost in row] for row in self._costs]
        return View(costs, self._bundles, self._supply, self.weights)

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

    def holds(self, agent: int, *chores: int) -> Formula:
        """Whether the agent holds one of these chores."""
        count = combination([(1, self.bundle(agent).get(chore, 0)) for chore in chores])
        return count > 0 if count.terms else count.constant > 0

    def levels(self, agent: int) -> list[list[int]]:
        """The chores that the agent may hold, grouped where they are known to cost the agent the same."""
        row, groups = self._costs[agent], dict[object, list[int]]()
        for chore in self.bundle(agent):
            groups.setdefault((chore,) if isinstance(row[chore], Linear) else row[chore], []).append(chore)
        return list(groups.values())


class Problem:
    """Costs in whole multiples of `unit`, whole weights, and the constraints on an allocation.

    If `grouped`, chores that cost every agent the same and have the same conflicts form one *kind*, unless
    they have copies or pins. Kinds are numbered in the order of their first chores. Variable i * kinds + t
    is the number of chores of kind t that agent i holds.
    """

    def __init__(
        self,
        matrix: Sequence[Sequence[int]],
        weights: Sequence[int],
        constraints: Mapping[str, Json],
        grouped: bool,
        unit: Fraction = Fraction(1),
    ) -> None:
        self.matrix, self.weights, self.constraints, self.grouped = matrix, weights, constraints, grouped
        self.n, self.m = n, m = len(matrix), len(matrix[0])
        self.unit = unit
        copies = constraints.get("copies", [1] * m)
        pinned, barred = (_by_chore(constraints.get(key, ()), m) for key in ("pinned", "conflicts"))
        kinds = dict[object, list[int]]()
        for chore, column in enumerate(zip(*matrix, strict=True)):
            alone = not grouped or copies[chore] != 1 or pinned[chore]
            kinds.setdefault(chore if alone else (column, frozenset(barred[chore])), []).append(chore)
        self.kinds = list(kinds.values())
        self.costs = [[row[kind[0]] for kind in self.kinds] for row in matrix]
        self.supply = [len(kind) * copies[kind[0]] for kind in self.kinds]
        self.lower = [int(i in pinned[kind[0]]) for i in range(n) for kind in self.kinds]
        self.upper = [len(kind) * (i not in barred[kind[0]]) for i in range(n) for kind in self.kinds]
        self.min_load = constraints.get("min_load", [0] * n)
        self.max_load = constraints.get("max_load", [m] * n)

    @cached_property
    def limits(self) -> list[Linear]:
        """An allocation is feasible just when none of these is above 0."""
        return list(self._limits())

    def _limits(self) -> Iterator[Linear]:
        width = len(self.kinds)
        for kind, supply in enumerate(self.supply):
            for sign in 1, -1:
                yield Linear({i * width + kind: sign for i in range(self.n)}, -sign * supply)
        for variable, (lower, upper) in enumerate(zip(self.lower, self.upper, strict=True)):
            yield Linear({variable: -1}, lower)
            if upper < self.supply[variable % width]:
                yield Linear({variable: 1}, -upper)
        for agent, (least, most) in enumerate(zip(self.min_load, self.max_load, strict=True)):
            variables = range(agent * width, (agent + 1) * width)
            if least > 0:
                yield Linear(dict.fromkeys(variables, -1), least)
            if most < self.m:
                yield Linear(dict.fromkeys(variables, 1), -most)

    @cached_property
    def unconstrained(self) -> "Problem":
        """The same kinds with no constraints. It is meant for chores that have one copy each."""
        free = Problem(self.matrix, self.weights, {}, self.grouped, self.unit)
        free.kinds, free.costs, free.supply = self.kinds, self.costs, self.supply
        free.lower, free.upper = [0] * len(self.lower), self.supply * self.n
        return free

    @cached_property
    def unknowns(self) -> list[Linear]:
        """Each variable, as a term."""
        return [Linear({variable: 1}) for variable in range(len(self.upper))]

    def view(self, counts: Sequence[Term]) -> View:
        """The view of an allocation whose counts are numbers, or terms such as `unknowns`."""
        width = len(self.kinds)
        rows = (counts[agent * width : (agent + 1) * width] for agent in range(self.n))
        bundles = [
            {t: held for t, held in enumerate(row) if isinstance(held, Linear) or held} for row in rows
        ]
        return View(self.costs, bundles, self.supply, self.weights, self.unit)

    def counts(self, bundles: Sequence[Sequence[int]]) -> Counts:
        """How many chores of each kind each bundle holds."""
        kind_of = {chore: kind for kind, chores in enumerate(self.kinds) for chore in chores}
        counts = [0] * len(self.upper)
        for agent, bundle in enumerate(bundles):
            for chore in bundle:
                counts[agent * len(self.kinds) + kind_of[chore]] += 1
        return counts

    def role(self, variable: int) -> tuple[int, ...]:
        """Everything that the instance says about one agent and one kind. A symmetry must preserve it."""
        agent, kind = divmod(variable, len(self.kinds))
        of_agent = self.weights[agent], self.min_load[agent], self.max_load[agent]
        of_kind = len(self.kinds[kind]), self.supply[kind]
        return self.costs[agent][kind], self.lower[variable], self.upper[variable], *of_agent, *of_kind


def _by_chore(pairs: Iterable[Sequence[int]], m: int) -> list[set[int]]:
    agents: list[set[int]] = [set() for _ in range(m)]
    for agent, chore in pairs:
        agents[chore].add(agent)
    return agents
