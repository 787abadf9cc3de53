"""An instance: who finds each chore how costly."""

from collections.abc import Iterable, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from bichores.errors import InputError, InternalError
from bichores.model.constraints import Flags, read_counts, read_flags, refuse_contradictions
from bichores.model.exact import Integers, exact, integer_type, printable, shown
from bichores.model.levels import Levels, two_levels
from bichores.model.names import Name, cell_place, distinct_names
from bichores.model.tables import as_cells, integer_matrix
from bichores.notebook import html_table

_MOST_ROWS_SHOWN = 30
_MOST_COLUMNS_SHOWN = 20


class Instance:
    """Non-negative additive costs, and any constraints on who may do what.

    An integer array is used as it is, with no copy, so do not change it afterwards.

    Args:
        costs: One row for each agent and one column for each chore, as a nested list, an array, a
            DataFrame or `{agent: {chore: cost}}`.
        agents: The names of the rows. The default is the table's own labels, or else 0, 1, 2 and so on.
        chores: The names of the columns, with the same default.
        conflicts: Who must not get which chore, as `(agent, chore)` pairs or a Boolean array shaped like
            the costs. Marking a conflict does not change its cost, which still counts when the agent looks
            at other bundles, so give it that agent's highest cost.
        pinned: Who must get which chore, in the same forms.
        copies: How many different agents each chore needs: one number, a list or `{chore: number}`.
            The default is 1.
        min_load: The fewest chores that an agent may get: one number, a list or `{agent: number}`.
        max_load: The most chores that an agent may get, in the same forms.
        unit: A number by which every cost is multiplied.

    Raises:
        InputError: A cost is missing, negative or not a number, a name is unknown or repeated, or two
            constraints contradict each other.

    >>> Instance({"Ana": {"Bins": 1, "Dishes": 2.5}}).cost(0, 1)
    Fraction(5, 2)
    >>> Instance([[1, 2], [2, 1]], copies={0: 2}, pinned=[(0, 1)]).constraints()
    {'copies': [2, 1], 'pinned': [[0, 1]]}
    """

    def __init__(
        self,
        costs: Any,
        *,
        agents: Iterable[Name] | None = None,
        chores: Iterable[Name] | None = None,
        conflicts: Any = None,
        pinned: Any = None,
        copies: Any = None,
        min_load: Any = None,
        max_load: Any = None,
        unit: int | Fraction = 1,
    ) -> None:
        agents = None if agents is None else list(agents)
        table = as_cells(costs, agents)
        self.n: int = table.values.shape[0]
        self.m: int = table.values.shape[1]
        if not self.n:
            raise InputError("There are no agents. Give at least one row of costs.")
        unit = exact(unit)
        if unit.numerator <= 0:
            raise InputError(f"The unit must be positive, not {unit}.")
        self.agents = distinct_names(table.agents if agents is None else agents, self.n, "agent")
        self.chores = distinct_names(table.chores if chores is None else chores, self.m, "chore")
        self.matrix, denominator = integer_matrix(table.values, self.agents, self.chores)
        self.unit = unit / denominator if denominator > 1 else unit
        """The true costs are `matrix * unit`."""
        self.levels: Levels | int = two_levels(self.matrix)
        """Each row's two costs, or the index of a row that has a third."""
        self._refuse_negative_costs()
        self.conflicts: Flags | None = None
        self.pinned: Flags | None = None
        self.copies: list[int] | None = None
        self.min_load: list[int] | None = None
        self.max_load: list[int] | None = None
        self.constrained = False
        """Whether pins, copies or load limits were given. Conflicts alone do not count."""
        if any(given is not None for given in (conflicts, pinned, copies, min_load, max_load)):
            self._add_constraints(conflicts, pinned, copies, min_load, max_load)

    def constrain(
        self,
        *,
        conflicts: Any = None,
        pinned: Any = None,
        copies: Any = None,
        min_load: Any = None,
        max_load: Any = None,
    ) -> "Instance":
        """Return an instance with the same costs and further constraints, given as for `Instance`.

        Conflicts and pins join those that are there already. Copies and load limits replace the old ones.

        Raises:
            InputError: A constraint is malformed, or contradicts another.
        """
        constrained = copy(self)
        constrained._add_constraints(conflicts, pinned, copies, min_load, max_load)
        return constrained

    def constraints(self) -> dict[str, Any]:
        """Return the constraints that are in use, by position and ready for JSON.

        The keys `copies`, `min_load` and `max_load` hold lists of numbers. The keys `pinned` and
        `conflicts` hold lists of `[agent, chore]`.
        """
        counts = {"copies": self.copies, "min_load": self.min_load, "max_load": self.max_load}
        pairs = {"pinned": self.pinned, "conflicts": self.conflicts}
        return {
            **{key: list(numbers) for key, numbers in counts.items() if numbers is not None},
            **{key: np.argwhere(flags).tolist() for key, flags in pairs.items() if flags is not None},
        }

    def __repr__(self) -> str:
        return f"<Instance: {self.n} agents, {self.m} chores>"

    def _repr_html_(self) -> str:
        rows, columns = range(min(self.n, _MOST_ROWS_SHOWN)), range(min(self.m, _MOST_COLUMNS_SHOWN))
        limits = {"Min load": self.min_load, "Max load": self.max_load}
        loads = {title: numbers for title, numbers in limits.items() if numbers}
        more = [f"and {self.m - len(columns):,} more"] if self.m > len(columns) else []
        header = ["", *loads, *(printable(str(self.chores[chore])) for chore in columns), *more]
        body = [
            [
                printable(str(self.agents[agent])),
                *(str(numbers[agent]) for numbers in loads.values()),
                *(self._cell_text(agent, chore) for chore in columns),
            ]
            for agent in rows
        ]
        if self.n > len(rows):
            body.append([f"and {self.n - len(rows):,} more"])
        if self.copies:
            body.append(["Copies", *[""] * len(loads), *(str(self.copies[chore]) for chore in columns)])
        return html_table(header, body)

    def _cell_text(self, agent: int, chore: int) -> str:
        marks = {" (conflict)": self.conflicts, " (pinned)": self.pinned}
        found = (mark for mark, flags in marks.items() if flags is not None and flags[agent, chore])
        return shown(self.cost(agent, chore)) + "".join(found)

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
        for agent in (least < 0).nonzero()[0].tolist():
            chore = int(np.argmax(self.matrix[agent] < 0))
            raise InputError(
                f"{cell_place(self.agents[agent], self.chores[chore])}: {shown(self.cost(agent, chore))} is "
                "negative. Costs are 0 or more; if these are valuations, change their sign."
            )

    def _add_constraints(
        self, conflicts: Any, pinned: Any, copies: Any, min_load: Any, max_load: Any
    ) -> None:
        agents, chores = self.agents, self.chores
        self.conflicts = _union(self.conflicts, read_flags(conflicts, agents, chores, "conflicts"))
        self.pinned = _union(self.pinned, read_flags(pinned, agents, chores, "pins"))
        self.copies = read_counts(copies, chores, "chore", "copies", default=1, least=1) or self.copies
        self.min_load = read_counts(min_load, agents, "agent", "min_load", default=0) or self.min_load
        self.max_load = read_counts(max_load, agents, "agent", "max_load", default=self.m) or self.max_load
        self.constrained |= any(given is not None for given in (pinned, copies, min_load, max_load))
        refuse_contradictions(self)


def _union(old: Flags | None, new: Flags | None) -> Flags | None:
    return new if old is None else old if new is None else old | new


def as_instance(costs: Any) -> Instance:
    return costs if isinstance(costs, Instance) else Instance(costs)


def our_bug(instance: Instance, what: str) -> InternalError:
    """The error for a result that fails a check, with what is needed to reproduce it."""
    costs = instance.tolist() if instance.matrix.size <= 10_000 else f"{instance!r}, too large to print"
    constraints = instance.constraints() if instance.matrix.size <= 10_000 else None
    return InternalError(f"{what}.\nThe instance: {costs}" + (f", with {constraints}" if constraints else ""))
