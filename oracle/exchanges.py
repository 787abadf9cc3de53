"""Pareto improvements that are quick to see: a gift, or a ring of one-for-one exchanges.

Finding one shows that an allocation is dominated. Finding none shows nothing: that takes an engine.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from oracle.engines.deadline import Deadline
from oracle.instance import Counts, Instance

MAX_KINDS = 1_000  # the search for rings is quadratic in the kinds


class Change(NamedTuple):
    """`agent` gets `amount` more chores of this kind."""

    agent: int
    kind: int
    amount: int


def simple_improvements(instance: Instance, counts: Counts, deadline: Deadline) -> Iterator[Counts]:
    """Allocations that dominate this one, each by one gift or one ring."""
    holders = [[i for i, share in enumerate(shares) if share] for shares in zip(*counts, strict=True)]
    for changes in chain(_gifts(instance, holders), _rings(instance, holders, deadline)):
        better = [list(held) for held in counts]
        for agent, kind, amount in changes:
            better[agent][kind] += amount
        yield better


def _gifts(instance: Instance, holders: list[list[int]]) -> Iterator[list[Change]]:
    """A chore goes from an agent who minds it to one who does not."""
    for kind, column in enumerate(zip(*instance.rows, strict=True)):
        if 0 in column:
            for giver in holders[kind]:
                if column[giver]:
                    yield [Change(giver, kind, -1), Change(column.index(0), kind, 1)]


def _rings(instance: Instance, holders: list[list[int]], deadline: Deadline) -> Iterator[list[Change]]:
    """Each agent hands on a chore and gets one that is no dearer, and one agent gets a cheaper one."""
    if len(holders) > MAX_KINDS:
        return
    # offers[t][s] is a holder of kind t who would take kind s in its place.
    offers: list[dict[int, int]] = []
    for kind, agents in enumerate(holders):
        deadline.check()
        rows = [(i, instance.rows[i]) for i in agents]
        offers.append({other: i for i, row in rows for other, cost in enumerate(row) if cost <= row[kind]})
    for kind, agents in enumerate(holders):
        for gainer in agents:
            deadline.check()
            if ring := _shortest_ring(instance.rows[gainer], gainer, kind, offers):
                yield ring


def _shortest_ring(
    row: tuple[int, ...], gainer: int, unwanted: int, offers: list[dict[int, int]]
) -> list[Change]:
    """Search breadth first from the kinds that the gainer prefers, until somebody takes the unwanted kind."""
    reached = [kind for kind, cost in enumerate(row) if cost < row[unwanted]]
    taken_by = dict.fromkeys(reached, (gainer, unwanted))
    unseen = set(range(len(row))).difference(reached)
    for given in reached:
        for taken in sorted(offers[given].keys() & unseen):
            taken_by[taken] = (offers[given][taken], given)
            unseen.remove(taken)
            reached.append(taken)
        if unwanted in taken_by:
            return _traced_back(unwanted, taken_by)
    return []


def _traced_back(start: int, taken_by: dict[int, tuple[int, int]]) -> list[Change]:
    changes: list[Change] = []
    taken = start
    while not changes or taken != start:
        agent, given = taken_by[taken]
        changes += [Change(agent, taken, 1), Change(agent, given, -1)]
        taken = given
    return changes
