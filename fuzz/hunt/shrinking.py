"""Make a sampled finding smaller and plainer, without leaving the range that was asked for."""

import time
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from fuzz.hunt.assessment import HASTY, assess
from fuzz.hunt.search import Search
from fuzz.hunt.space import Patterns
from fuzz.hunt.tally import Finding

_TRIES_A_SIZE = 40


def shrink(search: Search, finding: Finding, deadline: float) -> Finding:
    """A counterexample stays one, and a worst case keeps at least its factor. Stops at the deadline."""
    rng = np.random.default_rng(0)
    while True:
        pattern = np.array(finding.pattern, np.uint8)
        for candidate in map(_sorted, _simpler(search, pattern, rng)):
            if time.monotonic() > deadline:
                return finding
            if smaller := _as_good(search, candidate, finding):
                finding = smaller
                break
        else:
            return finding


def _as_good(search: Search, candidate: Patterns, finding: Finding) -> Finding | None:
    tally = assess(search, candidate[np.newaxis], HASTY).tally(keep=1)
    if finding.factor is None:
        return next(iter(tally.counterexamples), None)
    rivals = (worst for worst in tally.worst if worst.palettes == finding.palettes)
    return next((worst for worst in rivals if (worst.factor or 1) >= finding.factor), None)


def _simpler(search: Search, pattern: Patterns, rng: np.random.Generator) -> Iterator[Patterns]:
    """Patterns that are smaller, or else have fewer types, or else lower costs."""
    n, m = pattern.shape
    for axis, sizes in enumerate((search.agents, search.chores)):
        yield from _with_copies_dropped(pattern, axis, most=pattern.shape[axis] - sizes[0])
    # Counterexamples tend to be isolated, so deleting from one type is not enough.
    for space in search.spaces:
        fewer_agents, fewer_chores = space.agents.size, space.chores.size
        if fewer_agents <= n and fewer_chores <= m and fewer_agents + fewer_chores < n + m - 1:
            for _ in range(_TRIES_A_SIZE):
                yield pattern[rng.permutation(n)[:fewer_agents]][:, rng.permutation(m)[:fewer_chores]]
    yield from _with_types_merged(pattern)
    yield from (merged.T for merged in _with_types_merged(pattern.T))
    yield from _with_a_block_lowered(pattern)


def _one_of_each_type(pattern: Patterns, axis: int) -> list[int]:
    return list(np.unique(pattern, axis=axis, return_index=True)[1])


def _with_copies_dropped(pattern: Patterns, axis: int, most: int) -> Iterator[Patterns]:
    types = np.unique(pattern, axis=axis, return_inverse=True)[1].ravel()
    for copies in (np.flatnonzero(types == number) for number in np.unique(types)):
        for count in range(1, min(len(copies), most) + 1):
            yield np.delete(pattern, copies[:count], axis)


def _with_types_merged(pattern: Patterns) -> Iterator[Patterns]:
    for lost, kept in permutations(np.unique(pattern, axis=0), 2):
        yield np.where((pattern == lost).all(axis=1, keepdims=True), kept, pattern)


def _with_a_block_lowered(pattern: Patterns) -> Iterator[Patterns]:
    """A block is where a type of agents meets a type of chores."""
    for agent in _one_of_each_type(pattern, 0):
        for chore in _one_of_each_type(pattern, 1):
            if pattern[agent, chore]:
                rows, columns = (
                    (pattern == pattern[agent]).all(axis=1),
                    (pattern[:, chore] == pattern.T).all(axis=1),
                )
                yield pattern - np.outer(rows, columns)


def _sorted(pattern: Patterns) -> Patterns:
    """With equal agents, and equal chores, side by side."""
    pattern = pattern[np.lexsort(pattern.T[::-1])]
    return pattern[:, np.lexsort(pattern[::-1])]
