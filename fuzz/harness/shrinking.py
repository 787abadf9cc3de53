"""Make a failing case small and plain.

The shrinker works on the matrix, whatever built it. It keeps any change that is simpler and still fails.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from random import Random

from fuzz.harness.findings import Case, Matrix
from oracle.rules import RULES

_MOST_DESCENTS = 6
_MOST_STEPS = 1500


def shrink(
    case: Case, fails: Callable[[Case], bool], seconds: float, *, cuts_only: bool = False
) -> tuple[Case, bool]:
    """Look for a simpler case that still fails. The same input gives the same result, if time allows.

    Args:
        case: A case that fails.
        fails: Whether a candidate fails in the same way. It must also return False for a candidate that is
            out of bounds: candidates may have one agent, no chores, zeros, or costs that did not occur.
        seconds: How long to look.
        cuts_only: Only leave out agents and chores.

    Returns:
        The simplest failing case that was found, and whether the search ended before the time did.
    """
    deadline, known, best = time.monotonic() + seconds, {repr(case): True}, case

    def still_fails(candidate: Case) -> bool:
        nonlocal best
        if time.monotonic() > deadline:
            raise _TimeIsUp
        if (key := repr(candidate)) not in known:
            known[key] = fails(candidate)
            best = min(best, candidate, key=complexity) if known[key] else best
        return known[key]

    def first(of: Case, changes: Callable[[Case], Iterator[Case]]) -> Case | None:
        to_beat = complexity(of)
        return next((new for new in changes(of) if complexity(new) < to_beat and still_fails(new)), None)

    try:
        # A descent can end far from the smallest size, so it is repeated until two end at the best so far.
        random, ends = Random(0), list[int]()
        while len(ends) < (1 if cuts_only else _MOST_DESCENTS) and ends.count(best.n + best.m) < 2:
            here = case
            while smaller := first(here, _cuts) or (not cuts_only and _wander(here, still_fails, random)):
                here = smaller
            ends.append(here.n + here.m)
            while not cuts_only and (first(best, _smaller) or first(best, _cuts) or first(best, _plainer)):
                pass
    except _TimeIsUp:
        return best, False
    return best, True


class _TimeIsUp(Exception):
    pass


def _wander(start: Case, fails: Callable[[Case], bool], random: Random) -> Case | None:
    """Walk among failing cases of about this size, never towards disorder, until a smaller one turns up."""
    here, size = start, start.n + start.m
    for _ in range(min(_MOST_STEPS, (start.n * start.m) ** 2 // 4)):
        new = _leap(here, random) if random.random() < 0.7 else neighbour(here, random)
        if new.n + new.m < size and fails(new):
            return new
        if (
            new.n <= start.n
            and new.n + new.m <= size + 6
            and _disorder(new) <= _disorder(here)
            and fails(new)
        ):
            here = new
    return None


def _disorder(case: Case) -> int:
    """For each kind of chore, 1 and the number of agents who differ from the majority."""
    return sum(1 + case.n - max(map(column.count, column)) for column in set(zip(*case.costs, strict=True)))


def complexity(case: Case) -> tuple[object, ...]:
    """The order of simplicity: by size, then by details, largest cost, kinds of row and column, and total."""
    rows, columns = list(map(tuple, case.costs)), list(zip(*case.costs, strict=True))
    return (
        case.n + case.m,
        sum(map(len, case.constraints.values())),
        sum(case.weights),
        max(map(max, columns), default=0),
        len(set(rows)) + len(set(columns)),
        sum(map(sum, rows)),
        rows,
    )


def neighbour(case: Case, random: Random) -> Case:
    """The case after one small random change: a cost, the order, or an agent or a chore more or less."""
    agents, chores = list(range(case.n)), list(range(case.m))
    if not chores:
        return case
    agent, chore, move = random.randrange(case.n), random.randrange(case.m), random.randrange(10)
    if move < 3:
        row = case.costs[agent]
        others = [cost for cost in row if cost != row[chore]] or random.choice(case.costs)
        new = (
            random.choice(others)
            if move or len(set(row)) < 3
            else max(0, row[chore] + random.choice((-1, 1)))
        )
        return replace(case, costs=_with_block(case.costs, [agent], [chore], new))
    if move < 5:
        random.shuffle(agents if move == 3 else chores)
    elif move < 7:
        chores.insert(random.randrange(case.m), chore)
    elif move == 7:
        agents.insert(random.randrange(case.n), agent)
    elif move == 8:
        chores.remove(chore)
    elif case.n > 1:
        agents.remove(agent)
    return case.restricted_to(agents, chores)


def _cuts(case: Case) -> Iterator[Case]:
    """The case with identical chores side by side, or without a stretch of its chores or of its agents."""
    agents, chores = list(range(case.n)), list(range(case.m))
    yield case.restricted_to(agents, sorted(chores, key=list(zip(*case.costs, strict=True)).__getitem__))
    yield from (case.restricted_to(agents, kept) for kept in _without_a_stretch(chores))
    yield from (case.restricted_to(kept, chores) for kept in _without_a_stretch(agents) if kept)


def _without_a_stretch(items: list[int]) -> Iterator[list[int]]:
    length = len(items)
    while length:
        yield from (items[:start] + items[start + length :] for start in range(0, len(items), length))
        length //= 2


def _leap(case: Case, random: Random) -> Case:
    """Make some chores dear, drop and reorder agents, and resize every group of identical chores.

    A failure often rests on a balance, which lasts only if several things change at once.
    """
    if random.random() < 0.4 and (groups := _groups(case.costs)):
        some = [agent for agent in range(case.n) if random.random() < 0.5]
        costs = _with_block(case.costs, some, random.choice(list(groups.values())), max(map(max, groups)))
        case = replace(case, costs=costs)
    agents = random.sample(range(case.n), max(1, case.n - random.choice((0, 0, 1, 1, 1, 2))))
    agents = sorted(agents) if random.random() < 0.5 else agents
    if random.random() < 0.15:
        agents[random.randrange(len(agents))] = random.choice(agents)
    share, noise, chores = min(1, random.uniform(0.5, 1.4)), random.choice((0.15, 0.3, 0.6)), []
    for column, group in sorted(_groups([case.costs[agent] for agent in agents]).items()):
        count = round(len(group) * share) if len(set(column)) > 1 or random.random() < 0.2 else 0
        if random.random() < noise:
            count = random.choice((count - 1, count + 1, random.randint(0, count), 1))
        chores += (group * count)[:count]
    return case.restricted_to(agents, chores)


def _groups(costs: Matrix) -> dict[tuple[int, ...], list[int]]:
    """The identical chores, by their column."""
    groups: dict[tuple[int, ...], list[int]] = {}
    for chore, column in enumerate(zip(*costs, strict=True)):
        groups.setdefault(column, []).append(chore)
    return groups


def _smaller(case: Case) -> Iterator[Case]:
    """The case with fewer constraints or smaller numbers."""
    for key, values in case.constraints.items():
        others = {other: kept for other, kept in case.constraints.items() if other != key}
        if not any(RULES[other].needs == key for other in others):
            yield replace(case, constraints=others)
        if len(values) > 1 and isinstance(values[0], list):
            for gone in values:
                yield replace(case, constraints=others | {key: [pair for pair in values if pair != gone]})
    yield replace(case, weights=[])
    yield from (replace(case, weights=row) for (row,) in _smaller_numbers([case.weights]) if all(row))
    yield from (replace(case, costs=costs) for costs in _smaller_numbers(case.costs))


def _smaller_numbers(costs: Matrix) -> Iterator[Matrix]:
    """Replace each value by a smaller one, throughout the matrix or throughout one row."""
    yield [[cost // (math.gcd(*row) or 1) for cost in row] for row in costs]
    for agents in (range(len(costs)), *([agent] for agent in range(len(costs)))):
        for new in _smaller_values(sorted({cost for agent in agents for cost in costs[agent]})):
            yield [[new.get(c, c) for c in row] if i in agents else row for i, row in enumerate(costs)]


def _smaller_values(values: list[int]) -> Iterator[dict[int, int]]:
    """Ranks, then roundings that keep the proportions, then one value lowered at a time."""
    positive = [value for value in values if value]
    yield {value: rank for rank, value in enumerate(positive, 1)}
    top = max(values, default=0)
    for new_top in (*range(2, 13), 20, 30, 50, 100, 1000, top // 1000, top // 2):
        if 0 < new_top < top:
            yield {value: max(1, (2 * value * new_top + top) // (2 * top)) for value in positive}
    for value in reversed(positive):
        yield from ({value: lower} for lower in _below(value))


def _below(value: int) -> list[int]:
    candidates = {0, 1, 2, 3, value // 2, value * 7 // 8, value - 1}
    return sorted(lower for lower in candidates if 0 <= lower < value)


def _plainer(case: Case) -> Iterator[Case]:
    yield from (replace(case, costs=costs) for costs in _plainer_patterns(case.costs))
    yield case.restricted_to(sorted(range(case.n), key=case.costs.__getitem__), list(range(case.m)))


def _plainer_patterns(costs: Matrix) -> Iterator[Matrix]:
    """Make one kind of agent or chore like another, or change the cost of one block or one cell."""
    rows, columns = list(map(tuple, costs)), list(zip(*costs, strict=True))
    for lost, kept in permutations(dict.fromkeys(rows), 2):
        yield [list(kept if row == lost else row) for row in rows]
    for lost, kept in permutations(dict.fromkeys(columns), 2):
        yield [list(row) for row in zip(*(kept if c == lost else c for c in columns), strict=True)]
    values = {cost for row in costs for cost in row}
    for i, row in enumerate(rows):
        for e, cost in enumerate(row):
            twins = [j for j, other in enumerate(rows) if other == row]
            copies = [f for f, other in enumerate(columns) if other == columns[e]]
            for new in sorted(values - {cost}) if len(values) <= 3 else _below(cost):
                for agents, chores in (twins, copies), (twins, [e]), ([i], [e]):
                    if (i, e) == (agents[0], chores[0]):
                        yield _with_block(costs, agents, chores, new)


def _with_block(costs: Matrix, agents: list[int], chores: list[int], new: int) -> Matrix:
    return [
        [new if e in chores else cost for e, cost in enumerate(row)] if i in agents else row
        for i, row in enumerate(costs)
    ]
