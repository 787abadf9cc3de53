"""The checks that a large certificate needs, on arrays of integers: envy, and prices.

They say the same as the definitions and as `Checker.mispriced_agent`, and the tests set them against both.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from oracle.kernel.documents import Certificate, packed_bits
from oracle.kernel.formulas import Factor
from oracle.notions.claims import Notion
from oracle.notions.fairness import Fairness


class Arrays:
    """A feasible allocation of a large instance. One row of costs at a time is in memory."""

    def __init__(self, certificate: Certificate, bundles: list[list[int]]) -> None:
        self._certificate = certificate
        self._bundles = [np.array(bundle, np.intp) for bundle in bundles]

    def factor(self, notion: Notion) -> Factor | None:
        """The factor of a notion of the envy family, or None for any other."""
        if not isinstance(notion, Fairness) or notion.family != "ef":
            return None
        factor = Fraction(1)
        for loads, bounds in self._loads_and_bounds:
            load, bound = loads[notion.drop], bounds[notion.weighted]
            if load > bound * factor:
                if not bound:
                    return math.inf
                factor = Fraction(load, bound)
        return factor

    def mispriced_agent(
        self, rates: Sequence[Fraction], prices: list[int], load_prices: list[int], exempt: list[set[int]]
    ) -> int | None:
        """An agent whose surcharge has the wrong sign on a chore that is not exempt."""
        largest = max(self._certificate.highest, 1, *map(abs, prices)) + max(map(abs, load_prices))
        exact = _type_for(2 * largest * max(max(rate.as_integer_ratio()) for rate in rates))
        paid = np.array(prices, exact)
        for agent, row in enumerate(self._rows(exact)):
            top, bottom = rates[agent].as_integer_ratio()
            surcharge = row * bottom - (paid - load_prices[agent]) * top
            surcharge[self._bundles[agent]] *= -1
            surcharge[list(exempt[agent])] = 0
            if (surcharge < 0).any():
                return agent
        return None

    @cached_property
    def _loads_and_bounds(self) -> list[tuple[dict[str, int], tuple[int, Fraction | int]]]:
        """Each agent's load under each way to drop a chore, and its least bound without and with weights.

        The agent's own bundle is among the bounds, which is harmless, since no load exceeds it.
        """
        weights, sizes = self._certificate.weights, np.array(list(map(len, self._bundles)))
        order, starts = np.concatenate(self._bundles), (np.cumsum(sizes) - sizes)[sizes > 0]
        exact = _type_for(self._certificate.highest * (self._certificate.m + 1))
        is_weighted, found = len(set(weights)) > 1, []
        for agent, row in enumerate(self._rows(exact)):
            if own := row[self._bundles[agent]].tolist():
                costs = np.zeros(len(sizes), exact)
                costs[sizes > 0] = np.add.reduceat(row.take(order), starts)
                dropped = {"": 0, "1": max(own), "x": min(own), "x+": min(filter(None, own), default=0)}
                least = int(costs.min())
                by_weight = _least_ratio(costs.tolist(), weights) * weights[agent] if is_weighted else least
                found.append(({drop: sum(own) - cost for drop, cost in dropped.items()}, (least, by_weight)))
        return found

    def _rows(self, exact: Any) -> Iterator[Any]:
        m = self._certificate.m
        for row in self._certificate.rows:
            if isinstance(row, list):
                yield np.array(row, exact)
            else:
                easy = np.unpackbits(np.frombuffer(packed_bits(row, m), np.uint8), count=m, bitorder="little")
                yield row["high"] + easy.astype(exact) * (row["low"] - row["high"])


def _least_ratio(costs: list[int], weights: list[int]) -> Fraction:
    top, bottom = costs[0], weights[0]
    for cost, weight in zip(costs, weights, strict=True):
        if cost * bottom < top * weight:
            top, bottom = cost, weight
    return Fraction(top, bottom)


def _type_for(largest: int) -> Any:
    return np.int32 if largest < 2**31 else np.int64 if largest < 2**63 else object
