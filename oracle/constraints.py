"""The integer programs, as small named steps on one model of an allocation."""

from fractions import Fraction
from itertools import pairwise

from oracle.engine import Holding
from oracle.engines.deadline import Deadline
from oracle.errors import FalseWitness
from oracle.instance import Counts, Instance, dot
from oracle.small_numbers import burden_table, round_down, small_row
from oracle.solvers import Expression, Program, require_small, total, value, weighted_sum


class Model(Program):
    """A complete allocation: agent i holds `shares[i][t]` chores of kind t, priced by the small `rows`."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        super().__init__(deadline)
        self.instance = instance
        self.rows = [small_row(row, instance.m) for row in instance.rows]
        require_small(max(max(row, default=0) for row in self.rows))
        self.shares = [[self.variable(size) for size in instance.sizes] for _ in instance.rows]
        self._indicators: dict[tuple[int, int, int], Expression] = {}
        for size, shares in zip(instance.sizes, zip(*self.shares, strict=True), strict=True):
            self.require(total(shares) == size)

    def cost(self, agent: int, owner: int) -> Expression:
        """What the owner's bundle costs the agent."""
        return weighted_sum(self.rows[agent], self.shares[owner])

    def holds(self, agent: int, kind: int, count: int = 1) -> Expression:
        """A 0/1 variable that must be 1 if the agent holds at least `count` chores of the kind."""
        share, size = self.shares[agent][kind], self.instance.sizes[kind]
        if size == 1:
            return share
        if (agent, kind, count) not in self._indicators:
            indicator = self._indicators[agent, kind, count] = self.variable(1)
            self.require(share <= count - 1 + (size - count + 1) * indicator)
        return self._indicators[agent, kind, count]

    def allocation(self, solver: str) -> Counts | None:
        """An allocation that the solver says meets the constraints, or None if it proves there is none."""
        if not self.solve(solver):
            return None
        counts = [[value(share) for share in shares] for shares in self.shares]
        columns = list(zip(*counts, strict=True))
        if list(map(sum, columns)) != self.instance.sizes or min(map(min, columns)) < 0:
            raise FalseWitness(f"{solver} returned a solution that is not an allocation")
        return counts


def leave_nobody_worse_off(model: Model, counts: Counts) -> None:
    """Each agent's cost is at most what it is under `counts`."""
    for agent, (row, held) in enumerate(zip(model.rows, counts, strict=True)):
        model.require(model.cost(agent, agent) <= dot(row, held))


def demand_strict_improvement(model: Model, counts: Counts) -> None:
    """The agents' costs, which are whole numbers, sum to less than they do under `counts`."""
    model.require(_social_cost(model) <= sum(map(dot, model.rows, counts)) - 1)


def prefer_low_costs(model: Model) -> None:
    """Look first where the total cost is low: improvements and undominated allocations lie that way."""
    model.steer_towards_least(_social_cost(model))


def order_twins(model: Model) -> None:
    """Twins can exchange bundles, so let the earlier one have the dearer."""
    for twins in model.instance.twins:
        for first, second in pairwise(twins):
            model.require(model.cost(first, first) >= model.cost(first, second))


def forbid(model: Model, holding: Holding) -> None:
    """The allocation does not contain this holding."""
    model.require(total(model.holds(*part) for part in holding) <= len(holding) - 1)


def forbid_gifts(model: Model) -> None:
    """Cut off every candidate in which an agent holds a chore that she minds and another does not."""
    for kind, column in enumerate(zip(*model.rows, strict=True)):
        if 0 in column:
            model.require(weighted_sum(map(bool, column), (shares[kind] for shares in model.shares)) == 0)


def forbid_improving_rings(model: Model) -> None:
    """Cut off, all at once, the candidates that a ring of one-for-one exchanges dominates.

    Such a ring is a cycle of "would take this kind in place of that one" with a strict step. There
    is none just when the kinds can be ranked so that each held kind stands at or above those that
    its holder finds no dearer, and above those that she finds cheaper. Passing this does not make a
    candidate Pareto optimal, so each is still searched for an improvement.
    """
    top = sum(len(set(row)) - 1 for row in model.rows)  # the strict steps that a path can take
    ranks = [model.variable(top, whole=False) for _ in model.instance.kinds]
    for agent, row in enumerate(model.rows):
        ceilings = {level: model.variable(top, whole=False) for level in sorted(set(row))}
        for lower, higher in pairwise(ceilings.values()):
            model.require(higher >= lower + 1)
        for kind, cost in enumerate(row):
            model.require(ranks[kind] <= ceilings[cost])
            model.require(ranks[kind] >= ceilings[cost] - top * (1 - model.holds(agent, kind)))


def bound_envy(model: Model, beta: Fraction) -> None:
    """Beta-EFX: each agent's burden is at most beta times a floor under the other bundles."""
    instance = model.instance
    for agent, row in enumerate(model.rows):
        burden = _burden(model, agent)
        if beta == 1:
            floor = burden
        elif tuple(row) == instance.rows[agent]:
            floor = _floor_by_ratio(model, burden, beta, instance.totals[agent])
        else:
            floor = _floor_by_table(
                model, burden, burden_table(instance.rows[agent], row, instance.sizes, beta)
            )
        for other in range(instance.n):
            if other != agent:
                model.require(model.cost(agent, other) >= floor)


def _social_cost(model: Model) -> Expression:
    return total(model.cost(agent, agent) for agent in range(model.instance.n))


def _burden(model: Model, agent: int) -> Expression:
    """A variable that is at least the agent's cost without her cheapest chore.

    She drops her dearest level of cost, less one step down for each lower level that her bundle
    reaches. That takes one indicator a level, and no big M.
    """
    row = model.rows[agent]
    levels = sorted(set(row))
    reaches = {level: model.variable(1) for level in levels[:-1]}
    for kind, cost in enumerate(row):
        if cost in reaches:
            model.require(reaches[cost] >= model.holds(agent, kind))
    for lower, higher in pairwise(reaches.values()):
        model.require(higher >= lower)
    steps = [higher - lower for lower, higher in pairwise(levels)]
    burden = model.variable(dot(row, model.instance.sizes))
    model.require(burden >= model.cost(agent, agent) - levels[-1] + weighted_sum(steps, reaches.values()))
    return burden


def _floor_by_ratio(model: Model, burden: Expression, beta: Fraction, row_total: int) -> Expression:
    ratio = round_down(beta, row_total)
    floor = model.variable(row_total)
    model.require(ratio.numerator * floor >= ratio.denominator * burden)
    return floor


def _floor_by_table(model: Model, burden: Expression, greatest_burden: dict[int, int]) -> Expression:
    """Choose one line of the table. All the other bundles reach the floor, which bounds it."""
    highest = max(greatest_burden.values())
    floors = [floor for floor in greatest_burden if floor * (model.instance.n - 1) <= highest]
    chosen = [model.variable(1) for _ in floors]
    floor = model.variable(highest)
    model.require(total(chosen) == 1)
    model.require(floor == weighted_sum(floors, chosen))
    model.require(burden <= weighted_sum([greatest_burden[floor] for floor in floors], chosen))
    return floor
