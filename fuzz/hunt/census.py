"""Visit each instance of a space once, up to renaming agents and chores, in shards of bounded size."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, groupby, permutations, product
from math import comb

import numpy as np

from fuzz.hunt.kernel.jit import Bytes
from fuzz.hunt.kernel.orderly import Kinds, Walk, list_extensions
from fuzz.hunt.partitions import number_partitions
from fuzz.hunt.space import Patterns, Space

_MOST_BRANCHES = 200


@dataclass(frozen=True)
class Branch:
    """The classes whose lines have these numbers of `copies`, and whose word of kinds begins `prefix`."""

    space: Space
    copies: tuple[int, ...]
    prefix: tuple[int, ...] = ()

    @cached_property
    def bound(self) -> int:
        """At least as many as the branch has classes."""
        later_kinds = self.space.grades ** len(self.copies) - 1 - max(self.prefix, default=0)
        letters = self.space.wide.size - len(self.prefix)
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
        """One matrix from each class."""
        words = self._words(self.space.wide.size, room=self.bound)
        lines = _grades_of_kinds(len(self.copies), self.space.grades).take(words, axis=0).swapaxes(1, 2)
        if self.space.narrow.restricted:
            # A matrix in which two lines coincide belongs to a branch with fewer lines.
            different = np.ones(len(lines), bool)
            for one, other in combinations(range(len(self.copies)), 2):
                different &= (lines[:, one] != lines[:, other]).any(axis=1)
            lines = lines[different].repeat(self.copies, axis=1)
        return np.ascontiguousarray(lines if self.space.lines_are_agents else lines.swapaxes(1, 2))

    def _words(self, length: int, room: int) -> Kinds:
        if len(self.prefix) == length:
            return np.array([self.prefix], np.int32)
        runs = tuple(len(list(run)) for _, run in groupby(self.copies))
        images, sources = _symmetries(runs, self.space.grades)
        word = np.array(self.prefix + (0,) * (length - len(self.prefix)), np.int64)
        leads = np.empty((length + 1, len(sources)), np.int32)
        walk = Walk(images, sources, word, np.zeros(len(images), np.int64), leads)
        found = np.empty((room, length), np.int32)
        return found[: list_extensions(walk, len(self.prefix), length, self.space.wide.types, found)]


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


def _roots(space: Space) -> Iterator[Branch]:
    if not space.narrow.restricted:
        yield Branch(space, (1,) * space.narrow.size)
        return
    for lines in range(1, space.narrow.types + 1):
        for copies in number_partitions(space.narrow.size, lines):
            yield Branch(space, copies)


def _grades_of_kinds(lines: int, grades: int) -> Bytes:
    """[kind, line]: a kind's grades are its digits."""
    return np.ascontiguousarray(np.indices((grades,) * lines, np.uint8).reshape(lines, -1).T)


@lru_cache(maxsize=32)
def _symmetries(runs: tuple[int, ...], grades: int) -> tuple[Kinds, Kinds]:
    """The `images` and `sources` of a `Walk`, when lines may be permuted within each run."""
    lines = sum(runs)
    blocks = np.split(np.arange(lines), np.cumsum(runs)[:-1])
    kinds = np.arange(grades**lines, dtype=np.int32).reshape((grades,) * lines)
    orders = (np.concatenate(parts) for parts in product(*(permutations(block) for block in blocks)))
    sources = np.array([kinds.transpose(order).ravel() for order in orders])
    return np.ascontiguousarray(sources.argsort(axis=1).T, np.int32), sources
