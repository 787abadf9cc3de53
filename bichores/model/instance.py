"""An instance: who finds each chore how costly."""

from collections.abc import Iterable, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from bichores.errors import InputError, InternalError
from bichores.model.constraints import Flags, read_setting, refuse_contradictions
from bichores.model.exact import Integers, exact, integer_type, printable, quoted, scaled_to_integers, shown
from bichores.model.levels import Levels, two_levels
from bichores.model.names import Name, cell_place, distinct_names
from bichores.model.tables import as_cells, integer_matrix
from bichores.notebook import html_table
from oracle.kernel.problems import Row
from oracle.rules import RULES, Layout, rows_of

_MOST_CELLS_READ_IN_FULL = 4096
"""Beyond this, rows of two costs are faster to read from one bit a cell."""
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
        per_hour: Whether each number is the cost of one hour, and so is multiplied by the chore's `hours`.
        rules: Any other rule of the manual, under its own name and in the same forms: `hours` for each
            chore, `min_hours` and `max_hours` for each agent, and `apart`, which is a list of groups of
            chores. Nobody gets two chores of one group.

    Raises:
        InputError: A cost is missing, negative or not a number, a name is unknown or repeated, or two
            constraints contradict each other.

    >>> Instance({"Ana": {"Bins": 1, "Dishes": 2.5}}).cost(0, 1)
    Fraction(5, 2)
    >>> Instance([[1, 2], [2, 1]], copies={0: 2}, pinned=[(0, 1)]).constraints()
    {'copies': [2, 1], 'pinned': [[0, 1]]}
    """

    matrix: Integers
    unit: Fraction
    """The true costs are `matrix * unit`."""
    levels: Levels | int
    """Each row's two costs, or the index of a row that has a third."""
    highest: int
    """The largest entry of `matrix`."""
    # Each rule's setting is the attribute of its name, which is None where the rule is not in use.
    conflicts: Flags | None
    pinned: Flags | None
    copies: list[int] | None
    min_load: list[int] | None
    max_load: list[int] | None
    hours: list[int | Fraction] | None
    min_hours: list[Any] | None  # An agent with no limit has None.
    max_hours: list[Any] | None
    apart: list[list[int]] | None
    weights_in_file = False
    """Whether the file that it was read from holds weights, which are no part of an instance."""

    def __init__(
        self,
        costs: Any,
        *,
        agents: Iterable[Name] | None = None,
        chores: Iterable[Name] | None = None,
        conflicts: Any = None,
        unit: int | Fraction = 1,
        per_hour: bool = False,
        **rules: Any,
    ) -> None:
        agents = None if agents is None else list(agents)
        cells, row_labels, column_labels = as_cells(costs, agents)
        self.n, self.m = map(int, cells.shape)
        if not self.n:
            raise InputError("There are no agents. Give at least one row of costs.")
        if (unit := exact(unit)) <= 0:
            raise InputError(f"The unit must be positive, not {unit}.")
        self.agents = distinct_names(row_labels if agents is None else agents, self.n, "agent")
        self.chores = distinct_names(column_labels if chores is None else chores, self.m, "chore")
        matrix, denominator = integer_matrix(cells, self.agents, self.chores)
        self._set_costs(matrix, unit / denominator)
        vars(self).update(dict.fromkeys(RULES))
        self.constrained = False
        """Whether any rule other than conflicts was given."""
        self._add({"conflicts": conflicts, **rules})
        if per_hour and self.m:
            self.multiply_by_hours()

    def multiply_by_hours(self) -> None:
        if self.hours is None:
            raise InputError("`per_hour` needs `hours` too.")
        hours, denominator = scaled_to_integers(map(Fraction, self.hours))
        kind = integer_type(max(self.highest, 1) * max(*hours, 1))
        self._set_costs(self.matrix.astype(kind) * np.array(hours, kind), self.unit / denominator)

    def with_costs(self, matrix: Integers) -> "Instance":
        other = copy(self)
        other._set_costs(matrix, Fraction(1))
        return other

    def without_conflicts(self) -> "Instance":
        other = copy(self)
        other.conflicts = None
        return other

    def constrain(self, **rules: Any) -> "Instance":
        """Return an instance with the same costs and further constraints, given as for `Instance`.

        Conflicts and pins join those that are there already. Any other rule replaces the old one.

        Raises:
            InputError: A constraint is malformed, or contradicts another.
        """
        constrained = copy(self)
        constrained._add(rules)
        return constrained

    def constraints(self) -> dict[str, Any]:
        """Return the constraints that are in use, by position and ready for JSON.

        The keys `copies`, `min_load` and `max_load` hold lists of numbers. The keys `pinned` and
        `conflicts` hold lists of `[agent, chore]`.
        """
        return {
            key: [str(item) if isinstance(item, Fraction) else copy(item) for item in _by_position(setting)]
            for key, setting in self.settings().items()
        }

    def settings(self) -> dict[str, Any]:
        return {key: setting for key in RULES if (setting := vars(self).get(key)) is not None}

    def rows_on(self, cells: Iterable[tuple[int, int]]) -> list[Row]:
        # There can be millions of conflicts, so only those among these (agent, chore) cells become rows.
        if (conflicts := self.conflicts) is None:
            return self._rows
        return self._rows + rows_of({"conflicts": [cell for cell in cells if conflicts[cell]]}, self.n)

    @cached_property
    def _rows(self) -> list[Row]:
        settings = {key: _by_position(given) for key, given in self.without_conflicts().settings().items()}
        return rows_of({"copies": [1] * self.m} | settings, self.n)

    def __repr__(self) -> str:
        return f"<Instance: {self.n} agents, {self.m} chores>"

    def _repr_html_(self) -> str:
        agents, chores = range(min(self.n, _MOST_ROWS_SHOWN)), range(min(self.m, _MOST_COLUMNS_SHOWN))
        header = ["", *(printable(str(self.chores[chore])) for chore in chores)]
        body = [[printable(str(self.agents[i])), *(shown(self.cost(i, e)) for e in chores)] for i in agents]
        footer = [[f"and {self.n - len(agents):,} more"]] if self.n > len(agents) else []
        for key, setting in self.settings().items():
            title, layout = key.replace("_", " ").capitalize(), RULES[key].layout
            if layout is Layout.PAIRS:
                for agent, chore in np.argwhere(setting[: len(agents), : len(chores)]):
                    body[agent][1 + chore] += f" ({key.removesuffix('s')})"
            elif layout is Layout.PER_CHORE:
                footer.append([title, *map(shown, setting[: len(chores)])])
            elif layout is Layout.PER_AGENT:
                header.append(title)
                for row, limit in zip(body, setting, strict=False):
                    row.append("" if limit is None else shown(limit))
        more = [f"and {self.m - len(chores):,} more"] if self.m > len(chores) else []
        return html_table(header + more, body + footer)

    def cost(self, agent: int, chore: int) -> Fraction:
        """One cost in the user's units, by position."""
        return int(self.matrix[agent, chore]) * self.unit

    def tolist(self) -> list[list[int]]:
        """The costs as whole multiples of `unit`. No verdict depends on the unit."""
        return self.matrix.tolist()  # type: ignore[no-any-return]

    def bundle_costs(self, chores: Sequence[int]) -> Integers:
        """What these chores together would cost each agent, in multiples of `unit`."""
        if isinstance(levels := self.levels, Levels) and self.matrix.size > _MOST_CELLS_READ_IN_FULL:
            return levels.high * len(chores) - (levels.high - levels.low) * levels.easy.counts(chores)  # type: ignore[no-any-return]
        sums_fit = integer_type(self.highest * self.m)
        return self.matrix[:, chores].sum(axis=1, dtype=sums_fit)  # type: ignore[no-any-return]

    def least_costs(self, chores: Sequence[int]) -> Integers:
        """Each agent's cost for the cheapest of these chores, in multiples of `unit`."""
        if isinstance(levels := self.levels, Levels):
            return np.where(levels.easy.any_of(chores), levels.low, levels.high)
        return self.matrix[:, chores].min(axis=1)  # type: ignore[no-any-return]

    def _set_costs(self, matrix: Integers, unit: Fraction) -> None:
        self.matrix, self.unit, self.levels = matrix, unit, two_levels(matrix)
        if isinstance(self.levels, Levels):
            least, self.highest = self.levels.low, int(self.levels.high.max())
        else:
            least, self.highest = matrix.min(axis=1), int(matrix.max())
        for agent in (least < 0).nonzero()[0].tolist():
            chore = int(np.argmax(self.matrix[agent] < 0))
            raise InputError(
                f"{cell_place(self.agents[agent], self.chores[chore])}: {shown(self.cost(agent, chore))} is "
                "negative. Costs are 0 or more; if these are valuations of chores, change their sign. Goods, "
                "which people want to get, are a different problem, which bichores does not solve."
            )

    def _add(self, rules: dict[str, Any]) -> None:
        for key, given in rules.items():
            if key not in RULES:
                raise InputError(f"There is no rule {quoted(key)}. Choose from {', '.join(RULES)}.")
            if given is None:
                continue
            old, new = vars(self).get(key), read_setting(RULES[key], given, self.agents, self.chores)
            if isinstance(old, np.ndarray):
                new = old if new is None else old | new
            setattr(self, key, new if new is not None and len(new) else None)
            self.constrained |= key != "conflicts"
        for key in self.settings():
            if (needed := RULES[key].needs) and self.m and needed not in self.settings():
                raise InputError(f"`{key}` needs `{needed}` too.")
        if self.constrained:
            vars(self).pop("_rows", None)  # They are cached, and the rules have changed.
            pins = () if self.pinned is None else zip(*self.pinned.nonzero(), strict=True)
            refuse_contradictions(self.rows_on(pins), self.agents, self.chores)


def _by_position(setting: Any) -> Any:
    return np.argwhere(setting).tolist() if isinstance(setting, np.ndarray) else setting


def as_instance(costs: Any) -> Instance:
    return costs if isinstance(costs, Instance) else Instance(costs)


def our_bug(instance: Instance, what: str) -> InternalError:
    """The error for a result that fails a check, with what is needed to reproduce it."""
    if instance.matrix.size > 10_000:
        return InternalError(f"{what}.\nThe instance: {instance!r}, too large to print")
    rules = f", with {instance.constraints()}" if instance.settings() else ""
    return InternalError(f"{what}.\nThe instance: {instance.tolist()}{rules}")
