"""List each instance of a size once, up to renaming agents and chores, in shards of bounded size.

A *class* is a cost matrix up to renaming. Agents of different weights are never exchanged.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, groupby, permutations, product
from math import comb, factorial

import numpy as np
from numpy.typing import NDArray

from fuzz.hunt.census.compiled.orderly import Kinds, WordWalk, list_extensions

Patterns = NDArray[np.uint8]
"""Cost matrices as [..., agent, chore] arrays of *grades*: 0 stands for the least cost, 1 for the next."""

Copies = tuple[int, ...]
"""How often a line stands in the matrix, for each of the space's `groups`."""

MOST_LINES = 8
_MOST_IMAGES = 10**8
_MOST_BRANCHES = 200
_WORDS_A_STEP = 30


@dataclass(frozen=True)
class Side:
    """The agents, or the chores: how many there are, and how many of them may differ."""

    size: int
    types: int

    @property
    def restricted(self) -> bool:
        """Whether some of them must be alike."""
        return self.types < self.size


@dataclass(frozen=True)
class Space:
    """Every matrix of this size with entries among `grades` different costs.

    The side with fewer types is the narrow one, except that it is always the agents if their `weights`
    differ. Its members are the matrix's *lines*, and a member of the wide side is of some *kind*: its grade
    on each line. Only the narrow side is ever permuted. Unless the space is `symmetric`, nothing is renamed,
    and each matrix is a class of its own.
    """

    agents: Side
    chores: Side
    grades: int
    weights: tuple[int, ...] | None = None
    symmetric: bool = True

    @property
    def name(self) -> str:
        """The size, such as 4x9."""
        return f"{self.agents.size}x{self.chores.size}"

    @property
    def lines_are_agents(self) -> bool:
        return len(set(self.weights or ())) > 1 or self.agents.types <= self.chores.types

    @property
    def narrow(self) -> Side:
        """The side that is permuted."""
        return self.agents if self.lines_are_agents else self.chores

    @property
    def wide(self) -> Side:
        """The side that is listed as a multiset of kinds."""
        return self.chores if self.lines_are_agents else self.agents

    @property
    def groups(self) -> tuple[int, ...]:
        """The sizes of the narrow side's groups of interchangeable members, lighter agents first."""
        by_weight = tuple(Counter(sorted(self.weights or ())).values())
        return by_weight if len(by_weight) > 1 else (self.narrow.size,)

    @property
    def is_listable(self) -> bool:
        """Whether the table of where each permutation of the lines sends each kind fits in memory."""
        lines = self.narrow.types
        return lines <= MOST_LINES and factorial(lines) * self.grades**lines <= _MOST_IMAGES


@dataclass(frozen=True)
class Branch:
    """The classes whose lines have these numbers of `copies`, and whose word of kinds begins `prefix`."""

    space: Space
    copies: tuple[Copies, ...]
    prefix: tuple[int, ...] = ()

    @cached_property
    def bound(self) -> int:
        """At least as many as the branch has classes."""
        kinds: int = self.space.grades ** len(self.copies)
        letters = self.space.wide.size - len(self.prefix)
        if not self.space.symmetric:
            return int(kinds**letters)
        later_kinds = kinds - 1 - max(self.prefix, default=0)
        most_new = min(letters, self.space.wide.types - len(set(self.prefix)))
        return sum(comb(later_kinds, new) * comb(letters, new) for new in range(most_new + 1))

    def split(self, size: int) -> Iterator["Branch"]:
        """Branches with at most `size` classes each, which together make up this one."""
        if self.bound <= size:
            yield self
            return
        for word in self._words(len(self.prefix) + 1, room=self.space.grades ** len(self.copies)):
            yield from Branch(self.space, self.copies, tuple(word.tolist())).split(size)

    def patterns(self) -> Patterns:
        """One matrix from each class. A kind's grades are its digits."""
        space, count = self.space, len(self.copies)
        digits = np.ascontiguousarray(np.indices((space.grades,) * count, np.uint8).reshape(count, -1).T)
        lines = digits.take(self._words(space.wide.size, room=self.bound), axis=0).swapaxes(1, 2)
        if space.narrow.restricted:
            # A matrix in which two lines coincide belongs to a branch with fewer lines.
            different = np.ones(len(lines), bool)
            for one, other in combinations(range(count), 2):
                different &= (lines[:, one] != lines[:, other]).any(axis=1)
            by_group = [np.arange(count).repeat(group) for group in zip(*self.copies, strict=True)]
            lines = lines[different][:, np.concatenate(by_group)]
        if space.weights and len(space.groups) > 1:
            lines = lines[:, np.argsort(sorted(range(len(space.weights)), key=space.weights.__getitem__))]
        return np.ascontiguousarray(lines if space.lines_are_agents else lines.swapaxes(1, 2))

    def _words(self, length: int, room: int) -> Kinds:
        if len(self.prefix) == length or not self.space.symmetric:
            endings = product(range(self.space.grades ** len(self.copies)), repeat=length - len(self.prefix))
            return np.array([self.prefix + ending for ending in endings], np.int32)
        runs = tuple(len(list(run)) for _, run in groupby(self.copies))
        images, sources = _symmetries(runs, self.space.grades)
        word = np.array(self.prefix + (0,) * (length - len(self.prefix)), np.int64)
        leads = np.full((length + 1, len(sources)), len(images), np.int32)
        walk = WordWalk(images, sources, word, np.zeros(len(images), np.int64), leads)
        found = np.empty((room, length), np.int32)
        list_extensions.allowance -= (room + len(sources) * (length + len(images))) // _WORDS_A_STEP
        extend = list_extensions.interpreted if list_extensions.allowance > 0 else list_extensions.compiled
        return found[: extend(walk, len(self.prefix), length, self.space.wide.types, found)]


Shard = tuple[Branch, ...]


def shards(spaces: Iterable[Space], size: int) -> Iterator[Shard]:
    """Cut a census into shards of at most `size` classes. A checkpoint relies on their order."""
    for space in spaces:
        shard: list[Branch] = []
        bound = 0
        for branch in (part for root in _roots(space) for part in root.split(size)):
            if bound + branch.bound > size or len(shard) == _MOST_BRANCHES:
                yield tuple(shard)
                shard, bound = [], 0
            shard.append(branch)
            bound += branch.bound
        yield tuple(shard)


def prepare(classes: int) -> None:
    """Compile the listing now, unless so few classes are sooner listed without."""
    if classes > list_extensions.allowance:
        list_extensions.allowance = 0
        Branch(Space(Side(1, 1), Side(1, 1), 2), ((1,),)).patterns()


def partitions(total: Copies, parts: int, largest: Copies | None = None) -> Iterator[tuple[Copies, ...]]:
    """Each way to write a vector as a sum of `parts` vectors that are not zero, the largest first."""
    if parts == 1:
        if any(total) and total <= (largest or total):
            yield (total,)
        return
    ranges = range(-(-total[0] // parts), total[0] + 1), *(range(size + 1) for size in total[1:])
    for first in product(*ranges):
        if any(first) and first <= (largest or total) and sum(first) <= sum(total) - parts + 1:
            rest = tuple(size - taken for size, taken in zip(total, first, strict=True))
            yield from ((first, *others) for others in partitions(rest, parts - 1, first))


def _roots(space: Space) -> Iterator[Branch]:
    groups = space.groups
    if not space.narrow.restricted:
        yield Branch(space, tuple(map(tuple, np.eye(len(groups), dtype=int).repeat(groups, axis=0).tolist())))
        return
    for lines in range(1, space.narrow.types + 1):
        for copies in partitions(groups, lines):
            yield Branch(space, copies)


@lru_cache(maxsize=32)
def _symmetries(runs: tuple[int, ...], grades: int) -> tuple[Kinds, Kinds]:
    """The `images` and `sources` of a `WordWalk`, when lines may be permuted within each run."""
    lines = sum(runs)
    blocks = np.split(np.arange(lines), np.cumsum(runs)[:-1])
    kinds = np.arange(grades**lines, dtype=np.int32).reshape((grades,) * lines)
    orders = (np.concatenate(parts) for parts in product(*(permutations(block) for block in blocks)))
    sources = np.array([kinds.transpose(order).ravel() for order in orders])
    return np.ascontiguousarray(sources.argsort(axis=1).T, np.int32), sources
