"""Each question in terms of an engine's two searches, with every witness re-checked by the definitions."""

import math
from collections.abc import Iterator
from fractions import Fraction

from oracle.definitions import Allocation, Factor, dominates, efx_factor
from oracle.engine import Engine
from oracle.errors import FalseWitness
from oracle.instance import Counts, Instance
from oracle.symmetry import member_count, members

EXACT = Fraction(1)


def confirmed_improvement(instance: Instance, better: Counts, bundles: Allocation, source: str) -> Allocation:
    """The allocation with the better counts that moves fewest chores."""
    improvement = instance.bundles(better, near=bundles)
    if not dominates(instance.costs, improvement, bundles):
        raise FalseWitness(f"{source} returned a Pareto improvement that fails the exact check")
    return improvement


def improvement(engine: Engine, bundles: Allocation) -> Allocation | None:
    """An allocation that dominates this one, or None."""
    better = engine.improvement(engine.instance.counts(bundles))
    return None if better is None else confirmed_improvement(engine.instance, better, bundles, engine.name)


def first_within(engine: Engine, beta: Factor, pareto_optimal: bool) -> Allocation | None:
    """A beta-EFX allocation, or None."""
    counts = next(engine.patterns(beta, pareto_optimal), None)
    return None if counts is None else _confirmed_within(engine, beta, engine.instance.bundles(counts))


def every_efx(engine: Engine, pareto_optimal: bool) -> Iterator[Allocation]:
    """Every labelled EFX allocation."""
    for counts in engine.patterns(EXACT, pareto_optimal):
        for bundles in members(engine.instance, counts):
            engine.deadline.check()
            yield _confirmed_within(engine, EXACT, bundles)


def efx_count(engine: Engine, pareto_optimal: bool) -> int:
    """How many labelled allocations are EFX."""
    count = 0
    for counts in engine.patterns(EXACT, pareto_optimal):
        _confirmed_within(engine, EXACT, engine.instance.bundles(counts))
        count += member_count(engine.instance, counts)
    return count


def least_factor(engine: Engine, pareto_optimal: bool) -> tuple[Factor, Allocation]:
    """The least factor, and an allocation that has it.

    Bisects between a factor that is out of reach and the best one found. After each miss it asks
    for any allocation better than that one, and the proof that there is none ends the search.
    """
    out_of_reach = EXACT
    for beta in (EXACT, Fraction(2), math.inf):
        if (best := first_within(engine, beta, pareto_optimal)) is not None:
            break
        out_of_reach = beta if isinstance(beta, Fraction) else out_of_reach
    else:
        raise FalseWitness(f"{engine.name} found no allocation at all, though there is always one")
    while True:
        factor = efx_factor(engine.instance.costs, best)
        below = _just_below(engine.instance, factor)
        if below <= out_of_reach:
            return factor, best
        middle = (out_of_reach + below) / 2
        if (better := first_within(engine, middle, pareto_optimal)) is None:
            out_of_reach = middle
            if (better := first_within(engine, below, pareto_optimal)) is None:
                return factor, best
        best = better


def _just_below(instance: Instance, factor: Factor) -> Fraction:
    """A bound that admits every smaller factor, but not this one.

    A finite factor is a ratio of two whole numbers, neither above an agent's total cost.
    """
    largest = max(*instance.totals, 1)
    if isinstance(factor, Fraction):
        return factor - Fraction(1, factor.denominator * largest)
    return Fraction(largest)


def _confirmed_within(engine: Engine, beta: Factor, bundles: Allocation) -> Allocation:
    if efx_factor(engine.instance.costs, bundles) > beta:
        raise FalseWitness(
            f"{engine.name} returned an allocation that fails the exact check of its EFX factor"
        )
    return bundles
