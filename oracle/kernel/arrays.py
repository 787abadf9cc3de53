"""The checks that a large certificate needs, on arrays of integers: envy, and prices.

They say the same as the plain checks that they replace, and the tests set both against a brute force.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from oracle.errors import Rejected
from oracle.kernel.checks import FeasibleAllocation
from oracle.kernel.prices import Equilibrium, is_at_its_limits
from oracle.kernel.problems import Allocation, Problem


@dataclass(frozen=True)
class PackedCosts:
    """A row of m costs, each `low` or `high`. Chore 0 is low if the lowest bit of the first byte is set."""

    low: int
    high: int
    easy: bytes
    m: int

    def __len__(self) -> int:
        return self.m

    def unpacked(self, exact: Any = object) -> Any:
        """The costs as an array of this type."""
        easy = np.unpackbits(np.frombuffer(self.easy, np.uint8), count=self.m, bitorder="little")
        return self.high + easy.astype(exact) * (self.low - self.high)


class Arrays(FeasibleAllocation):
    """A feasible allocation of a large instance. Each row of costs is a list or `PackedCosts`."""

    def __init__(self, problem: Problem, bundles: Allocation) -> None:
        super().__init__(problem, bundles)
        self._held = [np.array(bundle, np.intp) for bundle in bundles]
        self._highest = max(map(_highest, problem.matrix))

    def check_prices(self, equilibrium: Equilibrium) -> None:
        problem, (rates, prices, multipliers) = self.problem, equilibrium
        priced_rows = equilibrium.priced_rows(problem)
        largest = max(self._highest, 1, *map(abs, prices)) + sum(map(abs, multipliers.values()))
        exact = _type_for(2 * largest * max(max(rate.as_integer_ratio()) for rate in rates))
        if any(row.amounts is not None for rows in priced_rows for row, _ in rows):
            exact = object  # Amounts may be fractions, of any size.
        settled: list[list[int]] = [[] for _ in rates]
        for agent, chore in problem.settled:
            settled[agent].append(chore)
        paid = np.array(prices, exact)
        for agent, costs in enumerate(self._rows(exact)):
            top, bottom = rates[agent].as_integer_ratio()
            net_prices = paid
            for row, times in priced_rows[agent]:
                amounts = 1 if row.amounts is None else np.array([*map(row.amount, range(problem.m))], object)
                net_prices = net_prices - times * amounts
            surcharge = costs * bottom - net_prices * top
            surcharge[self._held[agent]] *= -1
            surcharge[settled[agent]] = 0
            is_tight = is_at_its_limits(set(self.bundles[agent]), priced_rows[agent])
            if top <= 0 or not is_tight or (surcharge < 0).any():
                raise Rejected(f"the prices are no equilibrium for agent {problem.agents[agent]!r}")

    def _standings(self, weighted: bool) -> Iterator[tuple[list[int], Fraction]]:
        return ((own, by_weight if weighted else least) for own, least, by_weight in self._both_standings)

    @cached_property
    def _both_standings(self) -> list[tuple[list[int], Fraction, Fraction]]:
        """One pass over the costs serves every notion, with weights and without."""
        weights, sizes = self.problem.weights, np.array(list(map(len, self._held)))
        order, starts = np.concatenate(self._held), (np.cumsum(sizes) - sizes)[sizes > 0]
        exact = _type_for(self._highest * (self.problem.m + 1))
        is_weighted, found = len(set(weights)) > 1, []
        for agent, row in enumerate(self._rows(exact)):
            if own := row[self._held[agent]].tolist():
                costs = np.zeros(len(sizes), exact)
                costs[sizes > 0] = np.add.reduceat(row.take(order), starts)
                least = Fraction(int(costs.min()))
                by_weight = _least_ratio(costs.tolist(), weights) * weights[agent] if is_weighted else least
                found.append((own, least, by_weight))
        return found

    def _rows(self, exact: Any) -> Iterator[Any]:
        """One row of costs at a time is in memory."""
        for row in self.problem.matrix:
            yield row.unpacked(exact) if isinstance(row, PackedCosts) else np.asarray(row, exact)


def _highest(row: Any) -> int:
    return max(row.low, row.high) if isinstance(row, PackedCosts) else max(row, default=0)


def _least_ratio(costs: list[int], weights: Sequence[int]) -> Fraction:
    top, bottom = costs[0], weights[0]
    for cost, weight in zip(costs, weights, strict=True):
        if cost * bottom < top * weight:
            top, bottom = cost, weight
    return Fraction(top, bottom)


def _type_for(largest: int) -> Any:
    if largest < 2**31:
        return np.int32
    return np.int64 if largest < 2**63 else object
