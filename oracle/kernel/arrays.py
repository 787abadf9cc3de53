"""The checks that a large certificate needs, on arrays of integers: envy, and prices.

They say the same as the definitions and as `prices.mispriced_agent`, and the tests set them against both.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from oracle.kernel.formulas import Factor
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


class Arrays:
    """A feasible allocation of a large instance. Each row of costs is a list, an array or `PackedCosts`."""

    def __init__(self, problem: Problem, bundles: Allocation) -> None:
        self._problem, self._lists = problem, bundles
        self._bundles = [np.array(bundle, np.intp) for bundle in bundles]
        self._highest = max(map(_highest, problem.matrix))

    def envy_factor(self, drop: str, weighted: bool) -> Factor:
        """The factor of the notion of the envy family whose name ends in `drop`."""
        factor = Fraction(1)
        for loads, plain_bound, weighted_bound in self._loads_and_bounds:
            load, bound = loads[drop], weighted_bound if weighted else plain_bound
            if load > bound * factor:
                if not bound:
                    return math.inf
                factor = Fraction(load, bound)
        return factor

    def mispriced_agent(self, equilibrium: Equilibrium) -> int | None:
        """An agent for whom the prices are no equilibrium."""
        problem, (rates, prices, multipliers) = self._problem, equilibrium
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
            if top <= 0 or not is_at_its_limits(set(self._lists[agent]), priced_rows[agent]):
                return agent
            net_prices = paid
            for row, times in priced_rows[agent]:
                amounts = 1 if row.amounts is None else np.array([*map(row.amount, range(problem.m))], object)
                net_prices = net_prices - times * amounts
            surcharge = costs * bottom - net_prices * top
            surcharge[self._bundles[agent]] *= -1
            surcharge[settled[agent]] = 0
            if (surcharge < 0).any():
                return agent
        return None

    @cached_property
    def _loads_and_bounds(self) -> list[tuple[dict[str, int], int, Fraction | int]]:
        """Each agent's load under each way to drop a chore, and its least bound without and with weights.

        The agent's own bundle is among the bounds, which is harmless, since no load exceeds it.
        """
        weights, sizes = self._problem.weights, np.array(list(map(len, self._bundles)))
        order, starts = np.concatenate(self._bundles), (np.cumsum(sizes) - sizes)[sizes > 0]
        exact = _type_for(self._highest * (self._problem.m + 1))
        is_weighted, found = len(set(weights)) > 1, []
        for agent, row in enumerate(self._rows(exact)):
            if own := row[self._bundles[agent]].tolist():
                costs = np.zeros(len(sizes), exact)
                costs[sizes > 0] = np.add.reduceat(row.take(order), starts)
                dropped = {"": 0, "1": max(own), "x": min(own), "x+": min(filter(None, own), default=0)}
                least = int(costs.min())
                by_weight = _least_ratio(costs.tolist(), weights) * weights[agent] if is_weighted else least
                found.append(({drop: sum(own) - cost for drop, cost in dropped.items()}, least, by_weight))
        return found

    def _rows(self, exact: Any) -> Iterator[Any]:
        """One row of costs at a time is in memory."""
        for row in self._problem.matrix:
            yield row.unpacked(exact) if isinstance(row, PackedCosts) else np.asarray(row, exact)


def _highest(row: Any) -> int:
    if isinstance(row, PackedCosts):
        return max(row.low, row.high)
    return int(row.max(initial=0)) if isinstance(row, np.ndarray) else max(row, default=0)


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
