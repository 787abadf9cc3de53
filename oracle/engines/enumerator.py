"""The exhaustive engine: it hands out the kinds in turn, and drops what can no longer meet the formulas.

It works on many partial allocations at once, in arrays of integers.
"""

import math
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement, islice
from typing import Any, TypeAlias

import numpy as np

from oracle.engines.model import Model
from oracle.engines.symmetry import dearest_first, search_size, splits_of
from oracle.kernel.problems import Counts, Problem
from oracle.kernel.proofs import FALSE, Atom, Count

Array: TypeAlias = Any

_SPLITS_IN_A_STAGE = 300
_SPLITS_IN_A_BLOCK = 2048
_CELLS_AT_ONCE = 1 << 20
_EFFORT_OF_A_CALL = 20_000


class OutOfEffort(Exception):
    """A trial of the enumerator has ended without an answer."""


def solutions(model: Model, effort: float = math.inf) -> Iterator[Counts]:
    """Every solution of the model, roughly those with low and even costs first.

    A finite `effort`, in formulas evaluated, makes this a trial on a problem of any size.
    """
    if not search_size(model.problem):
        return iter(())
    return _Enumeration(model, effort).below(np.zeros((1, len(model.problem.upper)), np.int32), 0)


class _Enumeration:
    def __init__(self, model: Model, effort: float) -> None:
        self.model, self.effort, problem = model, effort, model.problem
        self.stages = _stages(problem)
        self.first_blocks = [list(islice(_blocks(problem, kinds), 2)) for kinds in self.stages]
        self.filters: list[_Filter] = []
        self.heeded = 0
        self.shares = np.array(model.relative_costs()).reshape(problem.n, len(problem.kinds))

    def below(self, partial: Array, depth: int) -> Iterator[Counts]:
        """The solutions that extend these partial allocations, in which `depth` stages are handed out."""
        start, batch, first = 0, 1, self.first_blocks[depth]
        while start < len(partial):
            parents, start = partial[start : start + batch], start + batch
            for block in first if len(first) == 1 else _blocks(self.model.problem, self.stages[depth]):
                children = self._promising(parents, block, depth)
                last = depth + 1 == len(self.stages)
                yield from self._finished(children) if last else self.below(children, depth + 1)
            width = max(len(self.model.problem.upper), *(each.size for each in self._current_filters()))
            batch = max(1, min(4 * batch, _CELLS_AT_ONCE // (width * len(first[0]))))

    def _promising(self, parents: Array, block: Array, depth: int) -> Array:
        self.model.deadline.check()
        alive = np.ones(len(parents) * len(block), bool)
        for each in self._current_filters():
            alive &= each.possible(parents, block, depth)
            self.effort -= _EFFORT_OF_A_CALL + len(alive) * (each.size + block.shape[1])
        if self.effort < 0:
            raise OutOfEffort
        parent, split = np.divmod(np.flatnonzero(alive), len(block))
        children = parents[parent] + block[split]
        loads = (children.reshape(len(children), *self.shares.shape) * self.shares).sum(axis=2)
        return children[np.argsort((loads * loads).sum(axis=1), kind="stable")]

    def _finished(self, complete: Array) -> Iterator[Counts]:
        while len(complete):
            heeded = len(self.model.roots)
            yield complete[0].tolist()
            complete = complete[1:]
            if len(self.model.roots) > heeded and len(complete):
                newest = self._current_filters()[-1]
                complete = complete[newest.possible(complete, 0 * complete[:1], len(self.stages) - 1)]

    def _current_filters(self) -> list["_Filter"]:
        """New formulas join the latest filters while those are no larger, so each is compiled seldom."""
        if self.heeded < len(self.model.roots) or not self.filters:
            fresh = list(self.model.conjuncts(self.model.roots[self.heeded :]))
            while self.filters and len(self.filters[-1].roots) <= len(fresh):
                fresh += self.filters.pop().roots
            self.filters.append(_Filter(self.model, fresh, self.stages))
            self.heeded = len(self.model.roots)
        return self.filters


def _stages(problem: Problem) -> list[list[int]]:
    """The kinds in groups that are handed out together. Dear ones come first, since they prune the most."""
    stages: list[list[int]] = [[]]
    ways = 1
    for kind in dearest_first(problem):
        ways *= splits_of(problem, kind)
        if ways > (_SPLITS_IN_A_STAGE if len(stages) == 1 else 20) and stages[-1]:
            stages.append([])
            ways = splits_of(problem, kind)
        stages[-1].append(kind)
    return stages


def _blocks(problem: Problem, kinds: list[int]) -> Iterator[Array]:
    """The ways to share out a stage, as rows of counts. Only a stage of one kind can need several blocks."""
    earlier = np.zeros((1, len(problem.upper)), np.int32)
    for kind in kinds[:-1]:
        (earlier,) = _extended(earlier, problem, kind)
    return _extended(earlier, problem, kinds[-1]) if kinds else iter([earlier])


def _extended(earlier: Array, problem: Problem, kind: int) -> Iterator[Array]:
    """Each earlier row with each way to share out the kind."""
    width = len(problem.kinds)
    lower, upper = problem.lower[kind::width], problem.upper[kind::width]
    free = [agent * width + kind for agent in range(problem.n) if upper[agent] > lower[agent]]
    left, single = problem.supply[kind] - sum(lower), len(problem.kinds[kind]) == 1
    # A single chore goes to some of the agents. Several are cut into one stretch for each agent.
    ways = (
        combinations(free, left) if single else combinations_with_replacement(range(left + 1), len(free) - 1)
    )
    while chosen := list(islice(ways, _SPLITS_IN_A_BLOCK)):
        marks = np.array(chosen, np.intp)
        block = np.zeros((len(chosen), len(problem.upper)), np.int32)
        block[:, kind::width] = lower
        if single:
            np.put_along_axis(block, marks, 1, axis=1)
        else:
            block[:, free] = np.diff(marks, prepend=0, append=left)
        yield (earlier[:, None] + block).reshape(-1, block.shape[1])


class _Filter:
    """Formulas as arrays. An inequality is possible while the kinds that are left could make it hold."""

    def __init__(self, model: Model, roots: list[int], stages: list[list[int]]) -> None:
        self.roots, problem, nodes = roots, model.problem, model.table.nodes
        heights: dict[int, int] = {}
        for root in roots:
            _measure(root, nodes, heights)
        ordered = sorted(heights, key=heights.__getitem__)
        row = {formula: position for position, formula in enumerate(ordered)}
        self.size, self._root_rows = len(ordered) + 1, [row[root] for root in roots]
        atoms = [node for formula in ordered if isinstance(node := nodes[formula], Atom)]
        self._matrix, constants = _as_arrays(atoms, problem)
        least = self._matrix.reshape(len(atoms), problem.n, len(problem.kinds)).min(axis=1)
        least = least * np.array(problem.supply, self._matrix.dtype)
        later = [[kind for kinds in stages[depth + 1 :] for kind in kinds] for depth in range(len(stages))]
        self._room = [
            -(constants + least[:, kinds].sum(axis=1, dtype=least.dtype))[:, None] for kinds in later
        ]
        self._layers = []
        for height in range(1, max(heights.values(), default=0) + 1):
            layer = [n for f in ordered if heights[f] == height and isinstance(n := nodes[f], Count)]
            starts = np.cumsum([0, *(len(node.parts) for node in layer)])[:-1]
            parts = np.array([row[part] for node in layer for part in node.parts], np.intp)
            self._layers.append((parts, starts, np.array([node.least for node in layer])[:, None]))
        self._hopeless = FALSE in roots

    def possible(self, parents: Array, block: Array, depth: int) -> Array:
        """For each parent with each split of the block, whether the formulas may yet hold."""
        count = len(parents) * len(block)
        if self._hopeless or not count:
            return np.zeros(count, bool)
        room, added = self._room[depth] - self._matrix @ parents.T, self._matrix @ block.T
        possible = np.empty((self.size, count), bool)
        filled = len(room)
        possible[:filled] = (added[:, None, :] <= room[:, :, None]).reshape(filled, count)
        for parts, starts, least in self._layers:
            met = np.add.reduceat(possible[parts], starts, axis=0, dtype=np.int32)
            possible[filled : filled + len(least)] = met >= least
            filled += len(least)
        return possible[self._root_rows].all(axis=0)


def _measure(formula: int, nodes: dict[int, Atom | Count], heights: dict[int, int]) -> int:
    if formula not in heights:
        node = nodes[formula]
        below = [-1] if isinstance(node, Atom) else [_measure(part, nodes, heights) for part in node.parts]
        heights[formula] = max(below, default=0) + 1
    return heights[formula]


def _as_arrays(atoms: list[Atom], problem: Problem) -> tuple[Array, Array]:
    """The coefficients and the constants, in an integer type that no sum can overflow."""
    coefficients = [coefficient for atom in atoms for _, coefficient in atom.terms]
    constants = [atom.constant for atom in atoms]
    largest = max(map(abs, coefficients), default=0) * (1 + sum(problem.supply))
    largest += max(map(abs, constants), default=0)
    exact = np.int32 if largest < 2**31 else np.int64 if largest < 2**63 else object
    matrix = np.zeros((len(atoms), len(problem.upper)), exact)
    rows = [position for position, atom in enumerate(atoms) for _ in atom.terms]
    matrix[rows, [variable for atom in atoms for variable, _ in atom.terms]] = np.array(coefficients, exact)
    return matrix, np.array(constants, exact)
