"""An instance as the engines see it: whole-number costs, with identical chores and agents grouped."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

from oracle.definitions import Allocation, Bundles, Costs

Counts = Sequence[Sequence[int]]
"""An allocation up to renaming identical chores: agent i holds `counts[i][t]` chores of kind t."""


class Instance:
    """Chores that cost every agent the same are one *kind*; agents with proportional rows are *twins*.

    Attributes:
        costs: the caller's matrix, on which witnesses are re-checked.
        kinds: the chores of each kind, dearest kind first, since that lets a search prune early.
        sizes: how many chores each kind has.
        rows: `rows[i][t]` is what a chore of kind t costs agent i, scaled to coprime integers.
            Scaling a row changes neither envy nor domination.
        totals: what all the chores together cost each agent, in the units of `rows`.
        twins: the agents, grouped by equal rows.
    """

    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self.n, self.m = len(costs), len(costs[0])
        # A lone agent has no choice, so to her all chores are alike.
        scaled = [_coprime_integers(row) for row in costs] if self.n > 1 else [[0] * self.m]
        columns = list(zip(*scaled, strict=True))
        self.kinds = sorted(_equal_positions(columns), key=lambda chores: -sum(columns[chores[0]]))
        self.sizes = [len(chores) for chores in self.kinds]
        self.rows = [tuple(row[chores[0]] for chores in self.kinds) for row in scaled]
        self.totals = [sum(row) for row in scaled]
        self.twins = _equal_positions(self.rows)

    def counts(self, bundles: Bundles) -> Counts:
        """How many chores of each kind each bundle holds."""
        kind_of = {chore: kind for kind, chores in enumerate(self.kinds) for chore in chores}
        tallies = [Counter(kind_of[chore] for chore in bundle) for bundle in bundles]
        return [[tally[kind] for kind in range(len(self.kinds))] for tally in tallies]

    def bundles(self, counts: Counts, near: Bundles = ()) -> Allocation:
        """An allocation with these counts that moves the fewest chores from where they are in `near`."""
        owner = {chore: agent for agent, bundle in enumerate(near) for chore in bundle}
        bundles: Allocation = [[] for _ in counts]
        for kind, chores in enumerate(self.kinds):
            wanted = [held[kind] for held in counts]
            moving = []
            for chore in chores:
                if chore in owner and wanted[owner[chore]]:
                    wanted[owner[chore]] -= 1
                    bundles[owner[chore]].append(chore)
                else:
                    moving.append(chore)
            for agent, chore in zip(holders(wanted), moving, strict=True):
                bundles[agent].append(chore)
        return [sorted(bundle) for bundle in bundles]


def holders(shares: Iterable[int]) -> list[int]:
    """Each agent, once for every chore in her share of a kind."""
    return [agent for agent, share in enumerate(shares) for _ in range(share)]


def dot(row: Sequence[int], held: Sequence[int]) -> int:
    """What a bundle, given as a count for each kind, costs at this row."""
    return sum(cost * count for cost, count in zip(row, held, strict=True))


def _coprime_integers(row: Sequence[int | Fraction]) -> list[int]:
    scale = math.lcm(*{cost.denominator for cost in row})
    whole = [cost.numerator * (scale // cost.denominator) for cost in row]
    divisor = math.gcd(*whole) or 1
    return [cost // divisor for cost in whole]


def _equal_positions(items: Iterable[Hashable]) -> list[list[int]]:
    positions = defaultdict(list)
    for position, item in enumerate(items):
        positions[item].append(position)
    return list(positions.values())
