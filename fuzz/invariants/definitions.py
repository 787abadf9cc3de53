"""Fairness and fPO straight from their inequalities. This is the fuzzer's one opinion of its own.

It shares no code with the algorithms, `check` or the oracle, and on small instances it is far quicker.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from bichores.model.exact import Factor
from fuzz.harness.findings import Case, Matrix

Holdings = Sequence[Collection[int]]


class Overload(NamedTuple):
    """The agent's `load` is above the `bound`: the rival's bundle, or its share, with itself as rival."""

    agent: int
    rival: int
    load: int
    bound: int


def overloads(case: Case, bundles: Holdings, family: str, drop: str) -> Iterator[Overload]:
    """Every broken inequality of a notion, under the case's weights.

    The family is "ef", "prop" or "eq". `drop` is the ending of the notion's name: "", "1", "x" or "x+".
    """
    weights = case.weights or [1] * case.n
    for agent, (row, bundle) in enumerate(zip(case.costs, bundles, strict=True)):
        own = [row[chore] for chore in bundle if row[chore] or drop != "x+"]
        load = sum(own)
        if own and drop:
            load -= max(own) if drop == "1" else min(own)
        if not load:
            continue
        if family == "prop":
            copies = case.constraints.get("copies") or [1] * case.m
            share = sum(cost * count for cost, count in zip(row, copies, strict=True)) * weights[agent]
            if load * sum(weights) > share:
                yield Overload(agent, agent, load * sum(weights), share)
            continue
        for rival, theirs in enumerate(bundles):
            judge = case.costs[rival] if family == "eq" else row
            bound = sum(map(judge.__getitem__, theirs)) * weights[agent]
            if load * weights[rival] > bound:
                yield Overload(agent, rival, load * weights[rival], bound)


def plain_factor(case: Case, bundles: Holdings, family: str, drop: str) -> Factor:
    """The least factor on the bounds with which every inequality holds."""
    load, bound = 1, 1
    for overload in overloads(case, bundles, family, drop):
        if overload.load * bound > load * overload.bound:
            load, bound = overload.load, overload.bound
    return Fraction(load, bound) if bound else math.inf


def is_plainly_fpo(case: Case, bundles: Matrix) -> bool:
    """Whether there are rates r > 0 under which each chore is with an agent i of least cost / r_i.

    Without constraints, that is fPO. The rates are lowered until they fit, as in the Bellman-Ford algorithm.
    """
    columns = list(zip(*case.costs, strict=True))
    held = [(i, column) for i, bundle in enumerate(bundles) for column in {columns[e] for e in bundle}]
    over, under = [1] * case.n, [1] * case.n  # The numerator and the denominator of each rate.
    for _ in range(case.n):
        settled = True
        for i, column in held:
            top, bottom = over[i], under[i] * column[i]
            for j, cost in enumerate(column):
                if top * cost * under[j] < over[j] * bottom:
                    over[j], under[j] = top * cost, bottom
                    settled = False
        if settled or not all(over):
            return settled
    return False


def plain_mms_factor(case: Case, bundles: Matrix) -> Factor:
    """The least factor for `mms`. It takes time that is exponential in the number of chores."""
    factor = Fraction(1)
    for row, bundle in zip(case.costs, bundles, strict=True):
        load = sum(row[chore] for chore in bundle)
        if load * case.n > factor * sum(row):  # No share is below the mean.
            factor = max(factor, Fraction(load, _share(tuple(sorted(row, reverse=True)), case.n)))
    return factor


@lru_cache(maxsize=4096)
def _share(costs: tuple[int, ...], n: int) -> int:
    """The hardest bundle of the most even split of these costs, which come dearest first."""
    best, floor = sum(costs), max(costs[0], -(-sum(costs) // n))

    def place(chore: int, loads: list[int]) -> None:
        nonlocal best
        if chore == len(costs) or not costs[chore]:
            best = max(loads)
            return
        for load in sorted(set(loads)):
            if max(floor, *loads, load + costs[chore]) < best:
                i = loads.index(load)
                place(chore + 1, [*loads[:i], load + costs[chore], *loads[i + 1 :]])

    place(0, [0] * n)
    return best
