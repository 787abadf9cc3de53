"""Weights and prices, and each agent's part of the work, as the weights and the limits set it."""

import math
import warnings
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.model.exact import exact, quoted, scaled_to_integers, shown
from bichores.model.instance import Instance, as_instance
from bichores.model.names import Name, one_each

Weights = Sequence[Fraction] | None


def instance_and_weights(costs: Any, weights: Any, *, even_loads: bool) -> tuple[Instance, Weights]:
    """Read these arguments of `solve` or `check`."""
    instance = as_instance(costs)
    if weights is None and instance.weights_in_file:
        advice = "Pass `weights=reading.weights`, or `weights={}` to make them equal."
        warnings.warn(f"The file of this instance holds weights, which are not used. {advice}", stacklevel=3)
    shares = None if weights is None else read_weights(instance, weights)
    return (with_even_loads(instance, shares) if even_loads else instance), shares


def read_weights(instance: Instance, weights: Any) -> list[Fraction]:
    """One positive weight for each agent, from a list or from `{agent: weight}`, where the default is 1."""
    return _numbers(weights, instance.agents, "agent", "weight", may_be_zero=False, default=1)


def read_prices(instance: Instance, prices: Any) -> list[Fraction]:
    """One price of 0 or more for each chore, from a list or from `{chore: price}`."""
    return _numbers(prices, instance.chores, "chore", "price", may_be_zero=True, default=None)


def _numbers(
    given: Any, names: Sequence[Name], kind: str, what: str, *, may_be_zero: bool, default: int | None
) -> list[Fraction]:
    numbers = []
    for name, value in zip(names, one_each(given, names, kind, what, default), strict=True):
        try:
            numbers.append(number := exact(value))
        except InputError as error:
            raise InputError(f"The {what} of {kind} {quoted(name)}: {error}.") from None
        if number < 0 or (number == 0 and not may_be_zero):
            demand = "Prices are 0 or more" if may_be_zero else "Weights must be above 0"
            raise InputError(f"The {what} of {kind} {quoted(name)} is {shown(number)}. {demand}.")
    return numbers


def scales_of(weights: Weights, n: int, largest: int | None = None) -> list[int]:
    """Integers in proportion to 1 / weight, so that dividing by a weight becomes a multiplication.

    Exact ones can have n times as many digits as a weight. If they will multiply only whole numbers up to
    `largest`, they are rounded instead, so finely that a tie may break but no strict inequality does.
    """
    if weights is None:
        return [1] * n
    whole, _ = scaled_to_integers(weights)
    enough = math.inf if largest is None else 2 * largest * max(whole) ** 2
    common = 1
    for weight in set(whole):
        common = math.lcm(common, weight)
        if common > enough:
            return [int(enough) // weight for weight in whole]
    return [common // weight for weight in whole]


def parts_of_the_whole(weights: Weights, n: int) -> list[Fraction]:
    """The weights, scaled so that they add up to 1."""
    total = sum(weights or ())
    return [weight / total for weight in weights] if weights else [Fraction(1, n)] * n


def limited_agents(instance: Instance, weights: Weights) -> list[int]:
    """The agents whose maximum load or hours keep them below their part of all the chores or hours."""
    copies, parts = instance.copies or [1] * instance.m, parts_of_the_whole(weights, instance.n)
    hours = sum(count * hours for count, hours in zip(copies, instance.hours or (), strict=False))
    limits = [(instance.max_load, sum(copies)), (instance.max_hours, hours)]
    return [
        agent
        for agent, part in enumerate(parts)
        if any(most and most[agent] is not None and most[agent] < part * total for most, total in limits)
    ]


def with_even_loads(instance: Instance, weights: Weights) -> Instance:
    """The instance with each load held to the agent's part of the chores, rounded down and up.

    An agent whose own limits, pins or conflicts rule that out gets as near to it as they allow, and the
    others share the rest. Limits that no plan can meet are left as they are, for `solve` to explain.
    """
    n, m, total = instance.n, instance.m, sum(instance.copies or [1] * instance.m)
    least, most = np.array(instance.min_load or [0] * n), np.array(instance.max_load or [m] * n)
    if instance.pinned is not None:
        least = np.maximum(least, instance.pinned.sum(axis=1))
    most = np.minimum(most, m if instance.conflicts is None else m - instance.conflicts.sum(axis=1))
    if (least > most).any() or not least.sum() <= total <= most.sum():
        return instance.constrain(pinned=())  # Conflicts then never give way.
    agents = list(zip(parts_of_the_whole(weights, n), least.tolist(), most.tolist(), strict=True))

    def total_at(level: Fraction) -> Fraction:
        return sum(loads(level), Fraction())

    def loads(level: Fraction) -> list[Fraction]:
        return [min(max(level * part, low), high) for part, low, high in agents]

    # Between two levels at which somebody meets a limit, the sum of the loads grows in a straight line.
    bends = sorted({limit / part for part, *limits in agents for limit in limits})
    level = bends[after := bisect_left(bends, Fraction(total), key=total_at)]
    if excess := total_at(level) - total:
        before = bends[after - 1]
        level -= (level - before) * excess / (total_at(level) - total_at(before))
    even = loads(level)
    return instance.constrain(min_load=list(map(math.floor, even)), max_load=list(map(math.ceil, even)))
