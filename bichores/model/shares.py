"""Numbers that come one for each agent or chore: weights and prices."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from bichores.errors import InputError
from bichores.model.exact import exact, quoted, scaled_to_integers, shown
from bichores.model.instance import Instance
from bichores.model.names import Name, one_each


def read_weights(instance: Instance, weights: Any) -> list[Fraction]:
    """One positive weight for each agent, from a list or from `{agent: weight}`, where the default is 1."""
    numbers = _numbers(weights, instance.agents, "agent", "weight", default=1)
    for name, weight in zip(instance.agents, numbers, strict=True):
        if weight <= 0:
            raise InputError(
                f"The weight of agent {quoted(name)} is {shown(weight)}. Weights must be above 0."
            )
    return numbers


def read_prices(instance: Instance, prices: Any) -> list[Fraction]:
    """One price of 0 or more for each chore, from a list or from `{chore: price}`."""
    numbers = _numbers(prices, instance.chores, "chore", "price", default=None)
    for name, price in zip(instance.chores, numbers, strict=True):
        if price < 0:
            raise InputError(f"The price of chore {quoted(name)} is {shown(price)}. Prices are 0 or more.")
    return numbers


def scales_of(weights: Sequence[Fraction] | None, n: int, largest: int | None = None) -> list[int]:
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


def _numbers(given: Any, names: Sequence[Name], kind: str, what: str, default: int | None) -> list[Fraction]:
    values = one_each(given, names, kind, what, default)
    numbers = []
    for name, value in zip(names, values, strict=True):
        try:
            numbers.append(exact(value))
        except InputError as error:
            raise InputError(f"The {what} of {kind} {quoted(name)}: {error}.") from None
    return numbers
