"""The paper's view of an instance: every cost is one of two, the same two for everybody."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from bichores.errors import InputError
from bichores.model.bits import EasyMatrix
from bichores.model.exact import quoted, shown
from bichores.model.instance import Instance
from bichores.model.levels import Levels
from bichores.model.names import cell_place


class NotBivalued(InputError):
    """The costs are valid, but outside the theorems."""


@dataclass(frozen=True)
class Bivalued:
    """Rows rescaled so that an easy chore costs `low` and a hard one `high`.

    The two are coprime integers with k = high / low. Binary costs are 0 and 1.
    Rescaling a row changes neither EFX nor Pareto optimality.
    """

    easy: EasyMatrix
    low: int
    high: int

    @property
    def k(self) -> Fraction | None:
        """The ratio of hard to easy: 1 if nobody tells chores apart, None for binary costs."""
        return Fraction(self.high, self.low) if self.low else None


def as_bivalued(instance: Instance) -> Bivalued:
    """Rescale the rows, or raise `NotBivalued` with the cell that prevents it."""
    levels = instance.levels
    if not isinstance(levels, Levels):
        raise _third_cost(instance, levels)
    first_with: dict[tuple[int, int], int] = {}
    for agent, (low, high) in enumerate(zip(levels.low.tolist(), levels.high.tolist(), strict=True)):
        if low == 0 or low != high:
            common = math.gcd(low, high or 1)
            first_with.setdefault((low // common, (high or 1) // common), agent)
    if len(first_with) > 1:
        raise _different_ratios(instance, *list(first_with.values())[:2])
    low, high = next(iter(first_with), (1, 1))
    if low:
        return Bivalued(levels.easy, low, high)
    # With binary costs, easy means free, so a row of one positive cost has no easy chore.
    free = levels.easy.by_agent * (levels.low == 0)[:, None]
    return Bivalued(EasyMatrix(free, instance.m), 0, 1)


def bivalued_or_none(instance: Instance) -> Bivalued | None:
    try:
        return as_bivalued(instance)
    except NotBivalued:
        return None


def _third_cost(instance: Instance, agent: int) -> NotBivalued:
    row = instance.matrix[agent]
    chores = sorted(np.unique(row, return_index=True)[1].tolist())[:3]
    first, second, third = (instance.cost(agent, chore) for chore in chores)
    return NotBivalued(
        f"{cell_place(instance.agents[agent], instance.chores[chores[2]])}: {shown(third)} is a third cost "
        f"(the row also has {shown(min(first, second))} and {shown(max(first, second))}).\n"
        "This algorithm needs two costs in each row. The algorithm auto takes any."
    )


def _different_ratios(instance: Instance, first: int, second: int) -> NotBivalued:
    def costs_of(agent: int) -> str:
        return " and ".join(
            shown(cost * instance.unit) for cost in np.unique(instance.matrix[agent]).tolist()
        )

    place = cell_place(instance.agents[second], instance.chores[int(instance.matrix[second].argmax())])
    return NotBivalued(
        f"{place}: this row costs {costs_of(second)}, but row {quoted(instance.agents[first])} costs "
        f"{costs_of(first)}, and the theorems need one ratio of hard to easy.\n"
        "The algorithm auto takes any costs."
    )
