"""Make a failing case small and plain.

The shrinker works on the matrix, whatever built it. It keeps any change that is simpler and still fails.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from random import Random
from typing import TypeVar

from fuzz.harness.findings import Case, Matrix

AnyCase = TypeVar("AnyCase", bound=Case)

_RANDOM_CUTS = 400


def simplifications(case: AnyCase) -> Iterator[AnyCase]:
    """Changes that may make a case simpler, the boldest first."""
    yield from cuts(case)
    yield from _fewer_details(case)
    yield from (replace(case, costs=costs) for costs in _smaller_numbers(case.costs))
    yield from _random_cuts(case)
    yield from (replace(case, costs=costs) for costs in _plainer_patterns(case.costs))
    columns = list(zip(*case.costs, strict=True))
    yield case.restricted_to(list(range(case.n)), sorted(range(case.m), key=columns.__getitem__))
    yield case.restricted_to(sorted(range(case.n), key=case.costs.__getitem__), list(range(case.m)))


def shrink(
    case: AnyCase,
    fails: Callable[[AnyCase], bool],
    seconds: float,
    changes: Callable[[AnyCase], Iterator[AnyCase]] = simplifications,
) -> tuple[AnyCase, bool]:
    """Look for a simpler case that still fails. The same input gives the same result, if time allows.

    Args:
        case: A case that fails.
        fails: Whether a candidate fails in the same way. It must also return False for a candidate that is
            out of bounds: candidates may have one agent, no chores, zeros, or costs that did not occur.
        seconds: How long to look.
        changes: The candidates to try in place of a case.

    Returns:
        The simplest failing case that was found, and whether the search ended before the time did.
    """
    deadline, tried = time.monotonic() + seconds, {repr(case)}
    while True:
        to_beat = complexity(case)
        for candidate in changes(case):
            if time.monotonic() > deadline:
                return case, False
            if complexity(candidate) < to_beat and (key := repr(candidate)) not in tried:
                tried.add(key)
                if fails(candidate):
                    case = candidate
                    break
        else:
            return case, True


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


def cuts(case: AnyCase) -> Iterator[AnyCase]:
    """The case without a stretch of its chores or of its agents."""
    agents, chores = list(range(case.n)), list(range(case.m))
    yield from (case.restricted_to(agents, kept) for kept in _without_a_stretch(chores))
    yield from (case.restricted_to(kept, chores) for kept in _without_a_stretch(agents) if kept)


def _without_a_stretch(items: list[int]) -> Iterator[list[int]]:
    length = len(items)
    while length:
        yield from (items[:start] + items[start + length :] for start in range(0, len(items), length))
        length //= 2


def _random_cuts(case: AnyCase) -> Iterator[AnyCase]:
    """A failure often rests on a balance, which lasts only if several things go at once."""
    random = Random(0)
    for _ in range(_RANDOM_CUTS):
        n, m = max(1, case.n - random.randrange(3)), max(0, case.m - random.randint(1, case.n + 1))
        agents, chores = random.sample(range(case.n), n), random.sample(range(case.m), m)
        yield case.restricted_to(sorted(agents), sorted(chores))


def _fewer_details(case: AnyCase) -> Iterator[AnyCase]:
    for key, values in case.constraints.items():
        others = {other: kept for other, kept in case.constraints.items() if other != key}
        yield replace(case, constraints=others)
        if len(values) > 1 and isinstance(values[0], list):
            for gone in values:
                yield replace(case, constraints=others | {key: [pair for pair in values if pair != gone]})
    yield replace(case, weights=[])
    yield from (replace(case, weights=row) for (row,) in _smaller_numbers([case.weights]) if all(row))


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
    return sorted({lower for lower in (0, 1, 2, 3, value // 2, value * 7 // 8, value - 1) if lower < value})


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
