"""Allocations up to renaming identical chores and *twins*, the agents whom the instance treats alike.

One such class of allocations is a *pattern*.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise
from typing import Any

from oracle.errors import TooLarge
from oracle.kernel.formulas import Formula, Linear
from oracle.kernel.premises import first_among_equals
from oracle.kernel.problems import Allocation, Counts, Problem, Row

MAX_SIZE = 100_000_000


def splits_of(problem: Problem, kind: int) -> int:
    """The number of ways to share out one kind, whatever the loads."""
    width = len(problem.kinds)
    lower, upper = problem.lower[kind::width], problem.upper[kind::width]
    free, left = sum(map(int.__lt__, lower, upper)), problem.supply[kind] - sum(lower)
    if left < 0 or any(map(int.__gt__, lower, upper)):
        return 0
    return math.comb(free if len(problem.kinds[kind]) == 1 else free + left - 1, left)


def search_size(problem: Problem) -> int:
    """The number of allocations up to renaming identical chores."""
    repeats = Counter(splits_of(problem, kind) for kind in range(len(problem.kinds)))
    return math.prod(ways**times for ways, times in repeats.items())


def require_enumerable(problem: Problem) -> None:
    """Refuse an instance that has too many allocations to go through."""
    if (size := search_size(problem)) > MAX_SIZE:
        shown = f"{size:,}" if size < 10**15 else f"about 10^{round(math.log10(size))}"
        raise TooLarge(
            f"{problem.n:,} agents and {problem.m:,} chores have {shown} essentially different "
            f"allocations; the limit for an exhaustive search is {MAX_SIZE:,}"
        )


def dearest_first(problem: Problem) -> list[int]:
    """The kinds, by their falling total cost."""
    totals = [sum(column) for column in zip(*problem.costs, strict=True)]
    return sorted(range(len(totals)), key=lambda kind: -totals[kind])


def greedy(problem: Problem) -> Counts:
    """Each chore, from the dearest, goes to the agent whom it leaves with the least cost per weight."""
    width, counts, loads = len(problem.kinds), [0] * len(problem.upper), [0] * problem.n
    common = math.lcm(*problem.weights)
    scales = [common // weight for weight in problem.weights]
    for kind in dearest_first(problem):
        column = [row[kind] * scale for row, scale in zip(problem.costs, scales, strict=True)]
        for _ in problem.kinds[kind]:
            load, lightest = min((load + column[j], j) for j, load in enumerate(loads))
            loads[lightest] = load
            counts[lightest * width + kind] += 1
    return counts


def twins(problem: Problem) -> list[list[int]]:
    """The agents, grouped where they may exchange bundles. Ungrouped problems keep every agent apart."""
    roles, groups = _roles(problem), dict[object, list[int]]()
    for agent in range(problem.n):
        groups.setdefault(tuple(roles[agent]) if problem.grouped else agent, []).append(agent)
    return list(groups.values())


def _roles(problem: Problem) -> list[list[object]]:
    """For each agent and kind, all that the instance says about them. A symmetry must preserve it."""
    width, rules = len(problem.kinds), [list[Row]() for _ in range(problem.n)]
    for row in problem.rows:
        if row.agent is not None and row.settled_chore() is None:
            rules[row.agent].append(row)

    def role(agent: int, kind: int) -> object:
        variable, chores = agent * width + kind, problem.kinds[kind]
        bounds = problem.lower[variable], problem.upper[variable], problem.supply[kind], len(chores)
        in_rows = tuple([(row.amount(chores[0]), row.least, row.most) for row in rules[agent]])
        return problem.costs[agent][kind], problem.weights[agent], bounds, in_rows

    return [[role(agent, kind) for kind in range(width)] for agent in range(problem.n)]


Ordering = tuple[Linear, list[list[int]]]
"""A key, and symmetries that may not raise it. Each symmetry renames the agents and then the kinds."""


def twin_order(problem: Problem, *, strict: bool) -> Ordering:
    """The twin with the dearer bundle comes first. A strict order tells all bundles apart."""
    radix, place = [0] * len(problem.kinds), 1
    for kind in reversed(dearest_first(problem)) if strict else ():
        radix[kind], place = place, place * (len(problem.kinds[kind]) + 1)
    return _twins_by(problem, [radix] * problem.n if strict else problem.costs)


def _twins_by(problem: Problem, values: list[list[int]]) -> Ordering:
    width, groups = len(problem.kinds), twins(problem)
    ranks = {agent: rank for group in groups for rank, agent in enumerate(reversed(group)) if rank}
    key = Linear({i * width + t: rank * values[i][t] for i, rank in ranks.items() for t in range(width)})
    pairs = ({a: b, b: a} for group in groups for a, b in pairwise(group))
    return key, [[*(pair.get(agent, agent) for agent in range(problem.n)), *range(width)] for pair in pairs]


def in_order(problem: Problem, ordering: Ordering) -> list[Formula]:
    """The formulas that leave only allocations that are in this order."""
    key, renamings = ordering
    return [first_among_equals(problem, key, names) for names in renamings]


def twins_in_order(problem: Problem, *, strict: bool) -> list[Formula]:
    """The formulas that leave only allocations whose twins are in order."""
    return in_order(problem, twin_order(problem, strict=strict))


def ways_to_order(problem: Problem, *, with_mirrors: bool) -> Iterator[Ordering]:
    """Orderings that a reader can follow.

    Twins are ordered by their cost, their number of chores, or their number of the dearest kind. If two
    groups of twins mirror each other, they are ordered too, by what the first holds of one kind.
    """
    width, groups = len(problem.kinds), twins(problem)
    mirrors = [(a, m) for a, b in combinations(groups, 2) if with_mirrors and (m := _mirror(problem, a, b))]
    dearest = [int(kind in dearest_first(problem)[:1]) for kind in range(width)]
    for rows in problem.costs, [[1] * width] * problem.n, [dearest] * problem.n:
        key, swaps = _twins_by(problem, rows)
        yield key, swaps
        for group, mirror in mirrors[:1]:
            for kind in range(width):
                yield key + Linear({agent * width + kind: 1 for agent in group}), [*swaps, mirror]


def _mirror(problem: Problem, first: list[int], second: list[int]) -> list[int] | None:
    """The renaming that exchanges two groups of agents, if renaming the kinds can make that a symmetry."""
    if len(first) != len(second):
        return None
    width, partner = len(problem.kinds), dict(zip(first + second, second + first, strict=True))
    agents = [partner.get(agent, agent) for agent in range(problem.n)]
    roles = _roles(problem)
    columns = {tuple(roles[i][t] for i in agents): t for t in range(width)}
    kinds = [columns.get(tuple(row[t] for row in roles), -1) for t in range(width)]
    return agents + kinds if sorted(kinds) == list(range(width)) else None


def bundles_of(problem: Problem, counts: Counts, near: Allocation | None = None) -> Allocation:
    """An allocation with these counts that moves the fewest chores from where they are in `near`."""
    width = len(problem.kinds)
    owner = {chore: agent for agent, bundle in enumerate(near or ()) for chore in bundle}
    bundles: Allocation = [[] for _ in range(problem.n)]
    for kind, chores in enumerate(problem.kinds):
        wanted, moving = list(counts[kind::width]), []
        for chore in chores * (problem.supply[kind] // len(chores)):
            if len(chores) > 1 and chore in owner and wanted[owner[chore]]:
                wanted[owner[chore]] -= 1
                bundles[owner[chore]].append(chore)
            else:
                moving.append(chore)
        for agent, chore in zip(_holders(wanted), moving, strict=True):
            bundles[agent].append(chore)
    return [sorted(bundle) for bundle in bundles]


def member_count(problem: Problem, counts: Counts, groups: list[list[int]]) -> int:
    """How many labelled allocations the pattern stands for, given the groups of twins."""
    width, rows = len(problem.kinds), _rows(problem, counts)
    shared = (counts[kind::width] for kind, chores in enumerate(problem.kinds) if len(chores) > 1)
    repeats = (Counter(rows[agent] for agent in group).values() for group in groups)
    return math.prod(map(_multinomial, shared)) * math.prod(map(_multinomial, repeats))


def members(problem: Problem, counts: Counts, groups: list[list[int]]) -> Iterator[Allocation]:
    """Each labelled allocation of the pattern once, lazily."""
    rows, agents = _rows(problem, counts), [agent for group in groups for agent in group]
    shared = [kind for kind, chores in enumerate(problem.kinds) if len(chores) > 1]
    single = [(kind, chores[0]) for kind, chores in enumerate(problem.kinds) if len(chores) == 1]
    for order in _rearrangements([[rows[agent] for agent in group] for group in groups]):
        dealt = [
            row for _, row in sorted(zip(agents, (row for group in order for row in group), strict=True))
        ]
        for owners in _rearrangements([_holders(row[kind] for row in dealt) for kind in shared]):
            bundles = [[chore for kind, chore in single if row[kind]] for row in dealt]
            for kind, holders in zip(shared, owners, strict=True):
                for chore, holder in zip(problem.kinds[kind], holders, strict=True):
                    bundles[holder].append(chore)
            yield [sorted(bundle) for bundle in bundles]


def _rows(problem: Problem, counts: Counts) -> list[tuple[int, ...]]:
    width = len(problem.kinds)
    return [tuple(counts[agent * width : (agent + 1) * width]) for agent in range(problem.n)]


def _holders(shares: Iterable[int]) -> list[int]:
    """Each agent, once for every chore in its share of a kind."""
    return [agent for agent, share in enumerate(shares) for _ in range(share)]


def _multinomial(parts: Iterable[int]) -> int:
    ways, total = 1, 0
    for part in parts:
        total += part
        ways *= math.comb(total, part)
    return ways


def _rearrangements(groups: list[list[Any]]) -> Iterator[list[list[Any]]]:
    """Every combination of distinct orders within the groups, turned in place like an odometer."""
    groups = [sorted(group) for group in groups]
    yield groups
    while any(_advance(group) for group in groups):
        yield groups


def _advance(items: list[Any]) -> bool:
    """Step to the next order lexicographically. From the last, wrap round to the first and return False."""
    pivot = next((i for i in reversed(range(len(items) - 1)) if items[i] < items[i + 1]), None)
    if pivot is None:
        items.reverse()
        return False
    successor = next(i for i in reversed(range(len(items))) if items[pivot] < items[i])
    items[pivot], items[successor] = items[successor], items[pivot]
    items[pivot + 1 :] = reversed(items[pivot + 1 :])
    return True
