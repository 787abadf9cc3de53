"""Trades: the table of all that are possible, and the exact test of one."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from bichores.checks.assignment import Assignment, run_starts
from bichores.model.allocation import Bundles, Transfer, transfers_between
from bichores.model.instance import Instance
from oracle.answers import Violation


class FractionalTrade(NamedTuple):
    """Chores that change hands, and the part of each that does."""

    transfers: tuple[Transfer, ...]
    parts: tuple[Fraction, ...]

    @classmethod
    def whole(cls, transfers: Sequence[Transfer]) -> "FractionalTrade":
        return cls(tuple(transfers), (Fraction(1),) * len(transfers))

    @classmethod
    def of(cls, violation: Violation, bundles: Bundles) -> "FractionalTrade":
        """The trade that leads to the oracle's rival. Givers and takers of a chore are paired in order."""
        if violation.rival is not None:
            return cls.whole(transfers_between(bundles, violation.rival))
        left, parts = dict(violation.trade or {}), {}
        for (giver, chore), (taker, wanted) in product(left, repeat=2):
            if chore == wanted and (part := min(-left[giver, chore], left[taker, chore])) > 0:
                left[giver, chore] += part
                left[taker, chore] -= part
                parts[Transfer(chore, giver, taker)] = part
        return cls(tuple(parts), tuple(parts.values()))

    def savings(self, instance: Instance) -> dict[int, Fraction]:
        """What each agent in the trade saves."""
        saved: dict[int, Fraction] = defaultdict(Fraction)
        for (chore, giver, taker), part in zip(*self, strict=True):
            saved[giver] += part * instance.cost(giver, chore)
            saved[taker] -= part * instance.cost(taker, chore)
        return saved

    def improves(self, assignment: Assignment) -> bool:
        """Whether the trade keeps the constraints, helps somebody and hurts nobody. The test is exact."""
        instance = assignment.instance
        gained: dict[int, dict[int, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        for (chore, giver, taker), part in zip(*self, strict=True):
            gained[giver][chore] -= part
            gained[taker][chore] += part
        held = {agent: set(assignment.bundles[agent]) for agent in gained}
        cells = [(agent, chore) for agent in gained for chore in gained[agent]]
        if not all(0 <= (chore in held[agent]) + gained[agent][chore] <= 1 for agent, chore in cells):
            return False
        for row in instance.rows_on(cells) if assignment.constrained else ():
            if row.agent in gained:
                change = sum(row.amount(chore) * part for chore, part in gained[row.agent].items())
                if not row.allows(row.total(held[row.agent]) + change):
                    return False
        saved = self.savings(instance).values()
        return any(saved) and min(saved) >= 0


class Offers:
    """What each agent could hand to each other.

    An offer is the unpinned chores that one agent holds at one cost. `holder[s]` would save `cost[s]` by
    giving away a chore of offer s, and agent j would pay `least[s, j]` for the one that suits j best. If j
    may take none of them, `least[s, j]` is `closed`, which is above every cost.
    """

    def __init__(self, assignment: Assignment) -> None:
        self.assignment, self.closed = assignment, assignment.instance.highest + 1
        entries = assignment.movable[assignment.cost[assignment.movable].argsort(kind="stable")]
        entries = entries[assignment.holder[entries].argsort(kind="stable")]
        starts = run_starts(assignment.holder[entries], assignment.cost[entries])
        self._chores, self._bounds = assignment.chore[entries], [*starts.tolist(), len(entries)]
        self.least = assignment.least_costs(self._chores, starts)
        self.holder = assignment.holder[entries[starts]]
        self.cost = assignment.cost[entries[starts]].astype(self.least.dtype)
        self.least[np.arange(len(starts)), self.holder] = self.closed

    def transfer(self, offer: int, taker: int) -> Transfer:
        """Hand `taker` the chore of this offer that suits the taker best."""
        assignment = self.assignment
        chores = self._chores[self._bounds[offer] : self._bounds[offer + 1]]
        if assignment.constrained:
            chores = chores[~assignment.barred[taker, chores]]
        chore = chores[assignment.instance.matrix[taker, chores].argmin()]
        return Transfer(int(chore), int(self.holder[offer]), int(taker))
