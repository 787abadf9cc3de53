"""An instance: who finds each chore how costly."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError, InternalError
from bichores.model.exact import Integers, exact, integer_type, shown
from bichores.model.levels import Levels, two_levels
from bichores.model.names import Name, cell_place, distinct_names, positions
from bichores.model.tables import as_table, integer_matrix


class Instance:
    """Non-negative additive costs, one row for each agent and one column for each chore.

    `costs` is a nested list, an array, a DataFrame or `{agent: {chore: cost}}`. Names default to
    0-based indices. `conflicts` holds `(agent, chore)` pairs, or a Boolean array shaped like the
    costs, which `solve` avoids where it can. Every cost is multiplied by `unit`.

    An integer array is used as it is, with no copy, so do not change it afterwards.

    >>> Instance({"Ana": {"Bins": 1, "Dishes": 2.5}}).cost(0, 1)
    Fraction(5, 2)
    """

    def __init__(
        self,
        costs: Any,
        *,
        agents: Iterable[Name] | None = None,
        chores: Iterable[Name] | None = None,
        conflicts: Any = None,
        unit: int | Fraction = 1,
    ) -> None:
        agents = None if agents is None else list(agents)
        table = as_table(costs, agents)
        self.n: int = table.cells.shape[0]
        self.m: int = table.cells.shape[1]
        if not self.n:
            raise InputError("There are no agents. Give at least one row of costs.")
        if exact(unit) <= 0:
            raise InputError(f"The unit must be positive, not {unit}.")
        self.agents = distinct_names(table.agents if agents is None else agents, self.n, "agent")
        self.chores = distinct_names(table.chores if chores is None else chores, self.m, "chore")
        self.matrix, denominator = integer_matrix(table.cells, self.agents, self.chores)
        self.unit = exact(unit) / denominator
        """The true costs are `matrix * unit`."""
        self.levels: Levels | int = two_levels(self.matrix)
        """Each row's two costs, or the index of a row that has a third."""
        self._refuse_negative_costs()
        self.conflicts = self._conflict_flags(conflicts)

    def __repr__(self) -> str:
        return f"<Instance: {self.n} agents, {self.m} chores>"

    def cost(self, agent: int, chore: int) -> Fraction:
        """One cost in the user's units, by position."""
        return int(self.matrix[agent, chore]) * self.unit

    def tolist(self) -> list[list[int]]:
        """The costs as whole multiples of `unit`. No verdict depends on the unit."""
        return self.matrix.tolist()  # type: ignore[no-any-return]

    def bundle_costs(self, chores: Sequence[int]) -> Integers:
        """What these chores together would cost each agent, in multiples of `unit`."""
        if isinstance(levels := self.levels, Levels):
            return levels.high * len(chores) - (levels.high - levels.low) * levels.easy.counts(chores)  # type: ignore[no-any-return]
        sums_fit = integer_type(self.highest * self.m)
        return self.matrix[:, chores].astype(sums_fit).sum(axis=1)  # type: ignore[no-any-return]

    def least_costs(self, chores: Sequence[int]) -> Integers:
        """Each agent's cost for the cheapest of these chores, in multiples of `unit`."""
        if isinstance(levels := self.levels, Levels):
            return np.where(levels.easy.any_of(chores), levels.low, levels.high)
        return self.matrix[:, chores].min(axis=1)  # type: ignore[no-any-return]

    @cached_property
    def highest(self) -> int:
        """The largest entry of `matrix`."""
        return int((self.levels.high if isinstance(self.levels, Levels) else self.matrix).max())

    def _refuse_negative_costs(self) -> None:
        least = self.levels.low if isinstance(self.levels, Levels) else self.matrix.min(axis=1)
        for agent in np.flatnonzero(least < 0).tolist():
            chore = int(np.argmax(self.matrix[agent] < 0))
            raise InputError(
                f"{cell_place(self.agents[agent], self.chores[chore])}: {shown(self.cost(agent, chore))} is "
                "negative. Costs are 0 or more; if these are valuations, change their sign."
            )

    def _conflict_flags(self, conflicts: Any) -> NDArray[np.bool_] | None:
        if conflicts is None:
            return None
        if isinstance(conflicts, np.ndarray) and conflicts.dtype == bool:
            if conflicts.shape != self.matrix.shape:
                raise InputError(
                    f"The conflicts have shape {conflicts.shape}, but the costs {self.matrix.shape}."
                )
            return conflicts if conflicts.any() else None
        try:
            pairs = [(agent, chore) for agent, chore in conflicts]
        except (TypeError, ValueError):
            raise InputError("Conflicts must be (agent, chore) pairs, or a Boolean array.") from None
        flags = np.zeros(self.matrix.shape, bool)
        rows = positions((agent for agent, _ in pairs), self.agents, "agent")
        flags[rows, positions((chore for _, chore in pairs), self.chores, "chore")] = True
        return flags if pairs else None


def as_instance(costs: Any) -> Instance:
    return costs if isinstance(costs, Instance) else Instance(costs)


def our_bug(instance: Instance, what: str) -> InternalError:
    """The error for a result that fails a check, with what is needed to reproduce it."""
    costs = instance.tolist() if instance.matrix.size <= 10_000 else f"{instance!r}, too large to print"
    return InternalError(f"{what}.\nThe instance: {costs}")
