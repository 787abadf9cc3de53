"""Count a space's classes without listing them, to prove that a census missed none.

By Burnside's lemma, the number of classes is the average, over the permutations of the lines, of the number
of multisets of kinds that the permutation fixes. That number depends on the permutation's cycle type alone.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from math import comb, factorial, gcd, lcm, prod

from fuzz.hunt.partitions import number_partitions, set_partitions
from fuzz.hunt.space import Side, Space

CycleType = tuple[int, ...]


@cache
def count_classes(space: Space) -> int:
    """How many matrices the space has, up to renaming agents and chores."""
    narrow, wide, grades = space.narrow, space.wide, space.grades
    if not narrow.restricted:
        fixed = sum(often * _fixed(cycles, wide, grades) for cycles, often in _cycle_types(narrow.size))
        return fixed // factorial(narrow.size)
    # A class is then a few different lines, each with a number of copies.
    return sum(
        sum(
            often * _spreads(narrow.size, cycles) * _fixed_with_different_lines(cycles, wide, grades)
            for cycles, often in _cycle_types(lines)
        )
        // factorial(lines)
        for lines in range(1, narrow.types + 1)
    )


def _cycle_types(lines: int) -> Iterator[tuple[CycleType, int]]:
    """Each cycle type, and how many permutations have it."""
    for parts in range(1, lines + 1):
        for cycles in number_partitions(lines, parts):
            symmetries = prod(length**count * factorial(count) for length, count in Counter(cycles).items())
            yield cycles, factorial(lines) // symmetries


@cache
def _spreads(total: int, cycles: CycleType) -> int:
    """The ways to share `total` copies among lines so that each has some, and equally within a cycle."""
    if not cycles:
        return int(total == 0)
    return sum(_spreads(total - share, cycles[1:]) for share in range(cycles[0], total + 1, cycles[0]))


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
    """All fixed multisets, less those in which lines coincide: they are fixed multisets on fewer lines."""
    coinciding = sum(
        often * _fixed_with_different_lines(merged, wide, grades)
        for merged, often in _mergers(cycles).items()
    )
    return _fixed(cycles, wide, grades) - coinciding


@cache
def _mergers(cycles: CycleType) -> Counter[CycleType]:
    """The cycle types left by merging lines into blocks that the permutation maps onto each other."""
    successor: list[int] = []
    for length in cycles:
        successor += [len(successor) + (i + 1) % length for i in range(length)]
    mergers: Counter[CycleType] = Counter()
    for blocks in set_partitions(len(successor)):
        moves = {(block, blocks[successor[line]]) for line, block in enumerate(blocks)}
        if len(moves) == len(set(blocks)) < len(blocks):
            mergers[_cycle_type(dict(moves))] += 1
    return mergers


def _cycle_type(permutation: dict[int, int]) -> CycleType:
    lengths = []
    while permutation:
        (start, point), length = permutation.popitem(), 1
        while point != start:
            point, length = permutation.pop(point), length + 1
        lengths.append(length)
    return tuple(sorted(lengths, reverse=True))
