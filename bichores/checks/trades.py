"""Trades: the table of all that are possible, the exact test of one, and the search for a cycle."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.checks.assignment import Assignment, run_starts
from bichores.model.allocation import Bundles, Transfer, transfers_between
from bichores.model.instance import Instance
from oracle.answers import Violation
from oracle.engines.deadline import Deadline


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
        gains = violation.trade or {}
        left, transfers, parts = dict(gains), [], []
        for (giver, chore), (taker, wanted) in product(gains, repeat=2):
            if chore == wanted and (part := min(-left[giver, chore], left[taker, chore])) > 0:
                left[giver, chore] += part
                left[taker, chore] -= part
                transfers.append(Transfer(chore, giver, taker))
                parts.append(part)
        return cls(tuple(transfers), tuple(parts))

    @property
    def is_whole(self) -> bool:
        return set(self.parts) == {1}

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
        entries = assignment.movable
        entries = entries[assignment.cost[entries].argsort(kind="stable")]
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
        if assignment.barred is not None:
            chores = chores[~assignment.barred[taker, chores]]
        chore = chores[assignment.instance.matrix[taker, chores].argmin()]
        return Transfer(int(chore), int(self.holder[offer]), int(taker))


class Paths(NamedTuple):
    """Either a negative cycle, in the direction of its edges, or each node's parent on a shortest path."""

    cycle: list[int]
    parents: list[int]


def shortest_paths(
    labels: NDArray[Any], reach: Callable[[int], NDArray[Any]], deadline: Deadline, tolerance: float = 0
) -> Paths:
    """Lower `labels` in place until no edge lowers one by more than `tolerance` (Bellman and Ford's method).

    `reach(node)` gives the label that each node would get through its edge from `node`. A node with no
    parent has -1.
    """
    parents, pending = np.full(len(labels), -1), np.ones(len(labels), bool)
    direction = 1
    while pending.any():
        for node in range(len(labels))[::direction]:
            if not pending[node]:
                continue
            deadline.check()
            pending[node] = False
            reached = reach(node)
            lowered = reached < (labels - tolerance if tolerance else labels)
            if lowered.any():
                path = [node]
                while (parent := int(parents[path[-1]])) >= 0:
                    path.append(parent)
                    if lowered[parent]:
                        return Paths(path[::-1], [])
                labels[lowered], parents[lowered], pending[lowered] = reached[lowered], node, True
        direction = -direction  # A chain then takes few rounds, whichever way its nodes are numbered.
    return Paths([], parents.tolist())


def whole_trade(offers: Offers, deadline: Deadline) -> FractionalTrade | None:
    """Find an improving trade in which everybody gives one chore for one that is no dearer.

    An edge leads from one offer to another if the second's holder would give it for the first, and has
    length -1 if the holder gains by that. One more node stands for no chore, so that the trade may begin
    with somebody who only gives, and end with somebody who takes a chore that costs them nothing.

    For bivalued costs without constraints, every allocation that is not fPO has such a trade.
    """
    assignment, nothing = offers.assignment, len(offers.holder)
    labels = np.zeros(nothing + 1)

    def free_takers(offer: int) -> NDArray[np.intp]:
        return np.flatnonzero((offers.least[offer] == 0) & ~assignment.is_full)

    def reach(node: int) -> NDArray[np.float64]:
        if node == nothing:
            willing, gains, last = ~assignment.is_bare[offers.holder], offers.cost > 0, False
        else:
            taken = offers.least[node, offers.holder]
            willing, gains, last = taken <= offers.cost, taken < offers.cost, len(free_takers(node)) > 0
        return np.append(np.where(willing, labels[node] - gains, np.inf), labels[node] if last else np.inf)

    cycle = shortest_paths(labels, reach, deadline).cycle
    transfers = [
        offers.transfer(offer, free_takers(offer)[0] if following == nothing else offers.holder[following])
        for offer, following in zip(cycle, cycle[1:] + cycle[:1], strict=True)
        if offer != nothing
    ]
    first = min(range(len(transfers)), key=lambda index: transfers[index].giver, default=0)
    trade = FractionalTrade.whole(transfers[first:] + transfers[:first])
    return trade if trade.improves(assignment) else None
