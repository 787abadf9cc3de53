"""Between a pattern, which is an allocation up to renaming identical chores and twins, and its members."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from oracle.definitions import Allocation
from oracle.instance import Counts, Instance, holders


def canonical(instance: Instance, counts: Counts) -> Counts:
    """One hashable form for all the counts that differ only by exchanging twins' bundles."""
    ordered = [sorted(tuple(counts[agent]) for agent in twins) for twins in instance.twins]
    return _dealt_to_twins(instance, ordered)


def member_count(instance: Instance, counts: Counts) -> int:
    """How many labelled allocations the pattern stands for."""
    of_chores = math.prod(_multinomial(shares) for shares in zip(*counts, strict=True))
    repeats = (Counter(tuple(counts[agent]) for agent in twins) for twins in instance.twins)
    return of_chores * math.prod(_multinomial(repeat.values()) for repeat in repeats)


def members(instance: Instance, counts: Counts) -> Iterator[Allocation]:
    """Each labelled allocation of the pattern once, lazily."""
    bundles_of_twins = [[tuple(counts[agent]) for agent in twins] for twins in instance.twins]
    for order in _rearrangements(bundles_of_twins):
        shares_by_kind = zip(*_dealt_to_twins(instance, order), strict=True)
        for owners_by_kind in _rearrangements([holders(shares) for shares in shares_by_kind]):
            bundles: Allocation = [[] for _ in counts]
            for chores, owners in zip(instance.kinds, owners_by_kind, strict=True):
                for chore, owner in zip(chores, owners, strict=True):
                    bundles[owner].append(chore)
            yield [sorted(bundle) for bundle in bundles]


def _dealt_to_twins(instance: Instance, bundles_of_twins: list[list[tuple[int, ...]]]) -> Counts:
    held: dict[int, tuple[int, ...]] = {}
    for twins, bundles in zip(instance.twins, bundles_of_twins, strict=True):
        held.update(zip(twins, bundles, strict=True))
    return tuple(held[agent] for agent in range(instance.n))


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
