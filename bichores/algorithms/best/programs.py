"""Integer programs for the plans that prices do not reach. HiGHS works in floats, so it only proposes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.algorithms.best.ranking import Ranking
from bichores.algorithms.envy import EF, EF1, EFX, Goal
from bichores.algorithms.general.auction import Floats
from bichores.algorithms.general.limits import Limits
from bichores.model.allocation import Bundles
from bichores.model.exact import Integers

_HIGHEST_NUMBER = 100_000
"""Larger numbers are scaled down to this, which keeps them within the solver's tolerances."""
_NODES_TIMES_CELLS, _FEWEST_NODES = 60_000, 20
_ROUNDS = 6
_GAP_FOR_A_CELL, _WIDEST_GAP = 0.00005, 0.05
"""The search for a lower burden stops this near to its bound: about 1% at 6 x 30, and 5% at 12 x 84."""
_OPTIONS = {"output_flag": False, "threads": 1, "mip_allow_restart": False, "mip_pscost_minreliable": 0}


class PlanProgram:
    """The plans that keep the rules. Column `cells[i, e]` is 1 where agent i holds chore e."""

    def __init__(self, limits: Limits) -> None:
        import highspy  # It is slow to import, and most instances do without.

        self._limits, self._highs = limits, highspy.Highs()  # type: ignore[no-untyped-call]
        for option, setting in _OPTIONS.items():
            self._highs.setOptionValue(option, setting)
        pinned = np.zeros(limits.allowed.shape)
        pinned[limits.pinned_pairs] = 1
        self.cells = self.columns(pinned + limits.allowed, pinned, whole=True)
        for holders, copies in zip(self.cells.T, limits.copies, strict=True):
            self.require([(holders, 1)], copies, copies)
        for amounts, least, most in limits.sums:
            for cells, low, high in zip(self.cells, least, most, strict=True):
                numbers = _scaled_down(np.array([*amounts, low, high], object))
                self.require([(cells, numbers[:-2])], numbers[-1], numbers[-2])

    def columns(self, most: Floats, least: Floats | float = 0, *, whole: bool = False) -> NDArray[np.int32]:
        """New variables, in the shape of their upper bounds."""
        columns = np.arange(most.size, dtype=np.int32) + self._highs.getNumCol()
        self._highs.addVars(most.size, np.broadcast_to(least, most.shape).ravel(), most.ravel())
        self._highs.changeColsIntegrality(most.size, columns, np.full(most.size, whole, np.uint8))
        return columns.reshape(most.shape)

    def require(self, terms: list[tuple[Any, Any]], most: float, least: float = -np.inf) -> None:
        """Bound a sum. Each term is some columns with their coefficients, and no column stands twice."""
        columns, numbers = np.hstack([np.reshape(np.broadcast_arrays(*term), (2, -1)) for term in terms])
        used = numbers != 0
        self._highs.addRow(least, most, used.sum(), columns[used].astype(np.int32), numbers[used])

    def minimise(self, columns: Any, weights: Any, gap: float = 0, effort: int = 1) -> Bundles | None:
        """The plan of least weighted sum that a bounded number of nodes finds, if it keeps the rules."""
        highs, nodes = self._highs, effort * max(_NODES_TIMES_CELLS // self.cells.size, _FEWEST_NODES)
        highs.changeColsCost(columns.size, columns.ravel(), weights.ravel())
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_max_nodes", nodes)
        highs.run()
        if not highs.getSolution().value_valid:
            return None
        held = np.array(highs.getSolution().col_value)[self.cells] > 0.5
        bundles = [row.nonzero()[0].tolist() for row in held]
        return bundles if self._limits.sums_allow(bundles) else None


def fair_plans(ranking: Ranking, goal: Goal) -> Iterator[Bundles]:
    """Plans that seem Pareto optimal, each an improvement on one of low burdens that meets the goal.

    An improvement may lose the goal. The next round then rules out all that it dominates, and cares more
    for the total.
    """
    limits, program = ranking.limits, PlanProgram(ranking.limits)
    costs = np.array([_scaled_down(row) for row in limits.instance.matrix])
    scales, totals = _scaled_down(np.array(ranking.scales, object)), np.maximum(costs @ limits.copies, 1)
    scales /= scales.max()
    burdens = costs * (scales * (1 / scales).sum() / totals)[:, None]
    greatest = program.columns(np.full(1, np.inf))
    for agent, (cells, row) in enumerate(zip(program.cells, costs, strict=True)):
        program.require([(cells, burdens[agent]), (greatest, -1)], 0)
        rivals = [other for other in range(len(costs)) if other != agent and other not in goal.capped]
        load = _load(program, cells, row, goal.level) if rivals else None
        for other in rivals:
            program.require([(load, 1), (program.cells[other], -row * scales[other] / scales[agent])], 0)
    gap = min(_GAP_FOR_A_CELL * costs.size, _WIDEST_GAP)
    for round_number in range(_ROUNDS):
        weights = np.append(burdens * 4**round_number / (10 * len(costs)), 1)
        if (plan := program.minimise(np.append(program.cells, greatest), weights, gap)) is None:
            return
        yield (plan := _improved(limits, costs, plan))
        gains = program.columns(np.ones(len(costs)), whole=True)
        program.require([(gains, -1)], -1)
        for cells, row, bundle, gain, total in zip(program.cells, costs, plan, gains, totals, strict=True):
            program.require([(cells, row), (gain, total + 1)], row[bundle].sum() + total)


def _scaled_down(numbers: Integers) -> Floats:
    return (numbers / max(int(numbers.max()) // _HIGHEST_NUMBER, 1)).astype(float)


def _load(program: PlanProgram, cells: NDArray[np.int32], costs: Floats, level: int) -> NDArray[np.int32]:
    """A column that is at least the agent's cost without the chore that the level drops."""
    load, top = program.columns(np.full(1, np.inf)), costs.max()
    if level == EF.level:
        program.require([(cells, costs), (load, -1)], 0)
    elif level == EFX.level:
        dropped = program.columns(np.full(1, top))
        program.require([(cells, costs), (dropped, -1), (load, -1)], 0)
        for cell, cost in zip(cells, costs, strict=True):
            program.require([(dropped, 1), (cell, top - cost)], top)
    elif level == EF1.level:  # Parts of chores that add up to one chore cost no more than the hardest.
        values = np.unique(costs)
        parts = program.columns(np.ones(len(values)))
        program.require([(cells, costs), (parts, -values), (load, -1)], 0)
        program.require([(parts, 1)], 1)
        for part, value in zip(parts, values, strict=True):
            program.require([(part, 1), (cells[costs == value], -1)], 0)
    return load


def _improved(limits: Limits, costs: Floats, plan: Bundles) -> Bundles:
    """The plan of least total cost among those that cost nobody more. This one stays where it ties."""
    program = PlanProgram(limits)
    for cells, row, bundle in zip(program.cells, costs, plan, strict=True):
        program.require([(cells, row)], row[bundle].sum())
    better = program.minimise(program.cells, costs, effort=10) or plan
    return min(plan, better, key=lambda bundles: sum(costs[i, held].sum() for i, held in enumerate(bundles)))
