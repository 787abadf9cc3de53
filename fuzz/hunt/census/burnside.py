"""Count a space's classes without listing them, to prove that a census missed none.

By Burnside's lemma, the number of classes is the average, over the permutations of the lines, of the number
of multisets of kinds that the permutation fixes. That number depends on the permutation's cycle type alone.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import combinations, product
from math import comb, factorial, gcd, lcm, prod

from fuzz.hunt.census.classes import Side, Space, partitions

CycleType = tuple[int, ...]


@cache
def count_classes(space: Space) -> int:
    """How many matrices the space has, up to renaming chores and agents of the same weight.

    A class is a few different lines, each with a number of copies in each group.
    """
    if not space.symmetric:
        return int(space.grades ** (space.narrow.size * space.wide.size))
    classes = 0
    for lines in range(1, space.narrow.types + 1):
        fixed = 0
        for cycles, often in _cycle_types(lines):
            tables = _fixed_with_different_lines(cycles, space.wide, space.grades)
            fixed += often * _spreads(space.groups, cycles) * tables
        classes += fixed // factorial(lines)
    return classes


def fewest_classes(space: Space) -> int:
    """A lower bound that takes no time. A class holds at most n! m! of the n x m tables of types."""
    n, m = space.agents.types, space.chores.types
    return max(1, int(space.grades ** (n * m)) // (factorial(n) * factorial(m)))


def _cycle_types(lines: int) -> Iterator[tuple[CycleType, int]]:
    """Each cycle type, and how many permutations have it."""
    for parts in range(1, lines + 1):
        for partition in partitions((lines,), parts):
            cycles = sum(partition, ())
            symmetries = prod(length**count * factorial(count) for length, count in Counter(cycles).items())
            yield cycles, factorial(lines) // symmetries


def _spreads(groups: tuple[int, ...], cycles: CycleType) -> int:
    """The ways to share out each group's members so that every line has some, and equally within a cycle.

    It is found by inclusion and exclusion, from the ways that may leave lines empty.
    """
    return sum(
        (-1 if (len(cycles) - size) % 2 else 1) * prod(_shares(members, used) for members in groups)
        for size in range(len(cycles) + 1)
        for used in combinations(cycles, size)
    )


@cache
def _shares(total: int, cycles: CycleType) -> int:
    if not cycles:
        return int(total == 0)
    return sum(_shares(total - share, cycles[1:]) for share in range(0, total + 1, cycles[0]))


def _fixed(cycles: CycleType, wide: Side, grades: int) -> int:
    """How many multisets the permutation fixes. Such a multiset is made of whole orbits of kinds."""
    orbits = _orbits_of_kinds(cycles, grades, longest=wide.types)

    @cache
    def ways(index: int, size: int, types: int) -> int:
        if index < 0:
            return int(size == 0)
        length, available = orbits[index]
        total = 0 if index == 0 and size else ways(index - 1, size, types)
        # The orbits of length 1 come last and must take all that is left.
        for rounds in range(1 if index else max(size, 1), size // length + 1):
            left = size - rounds * length
            if types >= size:
                total += comb(available + rounds - 1, rounds) * ways(index - 1, left, left)
                continue
            for used in range(1, min(rounds, available, types // length) + 1):
                choices = comb(available, used) * comb(rounds - 1, used - 1)
                total += choices * ways(index - 1, left, min(left, types - used * length))
        return total

    return ways(len(orbits) - 1, wide.size, wide.types)


def _orbits_of_kinds(cycles: CycleType, grades: int, longest: int) -> list[tuple[int, int]]:
    """Each length of an orbit of kinds under the permutation, and how many orbits have it."""
    orbits: list[tuple[int, int]] = []
    for length in range(1, longest + 1):
        if lcm(*cycles) % length == 0:
            returning = grades ** sum(gcd(cycle, length) for cycle in cycles)
            sooner = sum(shorter * count for shorter, count in orbits if length % shorter == 0)
            orbits.append((length, (returning - sooner) // length))
    return orbits


@cache
def _fixed_with_different_lines(cycles: CycleType, wide: Side, grades: int) -> int:
    """All fixed multisets, less those in which lines coincide: they are fixed multisets on fewer lines.

    The lines merge into blocks that the permutation maps onto each other. So each cycle winds round a cycle
    of blocks whose length divides its own: a new one, or an earlier one, from any of its blocks.
    """
    mergers = Counter[CycleType]({(): 1})
    for length in cycles:
        earlier, mergers = mergers, Counter()
        for (merged, often), blocks in product(earlier.items(), range(1, length + 1)):
            if length % blocks == 0:
                mergers[tuple(sorted((*merged, blocks), reverse=True))] += often
                mergers[merged] += often * blocks * merged.count(blocks)
    fewer = ((merged, often) for merged, often in mergers.items() if often and merged != cycles)
    coinciding = sum(often * _fixed_with_different_lines(merged, wide, grades) for merged, often in fewer)
    return _fixed(cycles, wide, grades) - coinciding
