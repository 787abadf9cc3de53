"""An allocation as arrays, with the changes to it that the constraints permit."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from bichores.model.allocation import Bundles, broken_constraints
from bichores.model.constraints import Flags
from bichores.model.exact import Integers, integer_type
from bichores.model.instance import Instance
from bichores.model.levels import Levels

Positions = NDArray[np.intp]

CELLS_IN_A_BLOCK = 1 << 18
"""Large tables are worked through in blocks of about this size, which bounds the memory in use."""


class Assignment:
    """One entry for each chore that somebody holds: its `holder`, the `chore`, and its `cost` to the holder.

    Entries come bundle by bundle. Costs are in multiples of the instance's unit.
    """

    def __init__(
        self, instance: Instance, bundles: Bundles, weights: Sequence[Fraction] | None = None
    ) -> None:
        self.instance, self.bundles, self.weights = instance, bundles, weights
        self.sizes = list(map(len, bundles))
        self.holder: Positions = np.arange(instance.n).repeat(self.sizes)
        self.chore: Positions = np.fromiter(chain.from_iterable(bundles), np.intp, len(self.holder))
        self.cost: Integers = instance.matrix[self.holder, self.chore]
        self.movable = np.flatnonzero(~self._among(instance.pinned))
        self.in_conflict = np.flatnonzero(self._among(instance.conflicts)).tolist()
        # Conflicts alone bind only an allocation that is free of them.
        self.constrained = instance.constrained or (instance.conflicts is not None and not self.in_conflict)
        self.broken = broken_constraints(instance, bundles) if instance.constrained else []
        self.is_full = np.equal(self.sizes, instance.max_load or -1)
        self.is_bare = np.equal(self.sizes, instance.min_load or -1)

    @property
    def binding(self) -> Instance:
        """The instance, with only the constraints that bind."""
        return self.instance if self.constrained else self.instance.without_conflicts()

    @cached_property
    def barred(self) -> Flags:
        """Who cannot be given which chore, through a conflict or through holding a copy of it already."""
        conflicts = self.instance.conflicts
        flags = np.zeros(self.instance.matrix.shape, bool) if conflicts is None else conflicts.copy()
        flags[self.holder, self.chore] = True
        return flags

    def least_costs(self, chores: Positions, starts: Positions) -> Integers:
        """A table of what each agent (column) would pay for the cheapest chore of each group (row).

        The groups are the runs of `chores` that begin at `starts`. Under constraints, barred chores do not
        count, and where all of a group's are barred the table holds `instance.highest + 1`.
        """
        instance, closed = self.instance, self.instance.highest + 1
        narrowest = np.min_scalar_type(closed) if closed < 2**32 else integer_type(closed)
        table = np.empty((len(starts), instance.n), narrowest)
        # Large rows of two costs are faster to read from the instance's one bit a cell than from its matrix.
        is_packed = isinstance(instance.levels, Levels) and instance.matrix.size > CELLS_IN_A_BLOCK
        if is_packed and not self.constrained:
            for row, (start, end) in zip(table, pairwise([*starts.tolist(), len(chores)]), strict=True):
                row[:] = instance.least_costs(chores[start:end])  # type: ignore[arg-type]
        elif len(starts):
            for agents in blocks(instance.n, len(chores)):
                costs = instance.matrix[agents].take(chores, axis=1).astype(table.dtype, copy=False)
                if self.constrained:
                    costs[self.barred[agents].take(chores, axis=1)] = closed
                table[:, agents] = np.minimum.reduceat(costs, starts, axis=1).T
        return table

    def _among(self, cells: Flags | None) -> Flags:
        return np.zeros(len(self.holder), bool) if cells is None else cells[self.holder, self.chore]


def blocks(rows: int, width: int) -> list[slice]:
    """Slices that cut the rows of a table into blocks."""
    height = max(1, CELLS_IN_A_BLOCK // max(width, 1))
    return [slice(top, top + height) for top in range(0, rows, height)]


def run_starts(*keys: Integers) -> Positions:
    """The positions at which a run of equal entries begins, in any of these arrays of one length."""
    begins = np.arange(len(keys[0])) == 0
    for key in keys:
        begins[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(begins)
