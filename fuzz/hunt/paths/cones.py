"""The tree of a target's paths at one size. The costs that take one path form its *cone*."""

from collections import deque
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from fuzz.harness.findings import Matrix
from fuzz.hunt.paths.calls import KEEP_NOTHING, NOT_REPEATABLE, Caller
from fuzz.hunt.paths.solver import Point, StackSolver
from fuzz.hunt.paths.unknowns import MOST_DECISIONS, Trace
from fuzz.hunt.ratios import Interval
from oracle.errors import Undecided
from oracle.kernel.formulas import All, Any, Formula, Linear

_STRETCH = 1009


class Cone(NamedTuple):
    """Wherever the `decisions` hold, as at the `point`, the target returns these `bundles` or rejects."""

    point: Point
    decisions: list[int]
    bundles: Matrix | None


class Subtree(NamedTuple):
    """The paths that share their first `depth` decisions with the path of this point."""

    point: Point
    depth: int


class Tree:
    """Variable i * m + e is what chore e costs agent i. Any further ones belong to the domain."""

    def __init__(self, caller: Caller, n: int, m: int) -> None:
        self._caller, self.n, self.m = caller, n, m
        self.costs = [[Linear({i * m + e: 1}) for e in range(m)] for i in range(n)]
        allowed, numbers = caller.question.costs, count(n * m)
        spare = (Linear({number: 1}) for number in numbers)
        if isinstance(allowed, Interval):
            in_range = _easy_or_hard(self.costs, allowed, next(spare), next(spare))
        else:
            assert not isinstance(allowed, tuple)
            in_range = allowed.formula(self.costs, spare)
        self.solver = StackSolver(next(numbers))
        self.solver.push(self.solver.table.add(in_range))

    def costs_at(self, point: Point) -> Matrix:
        return [point[i * self.m : (i + 1) * self.m] for i in range(self.n)]

    def split(self, parts: int) -> list[Subtree]:
        """Subtrees that make up the tree, at least so many if it has them."""
        root = self.solver.point()
        waiting, leaves = deque([] if root is None else [Subtree(root, 0)]), list[Subtree]()
        while waiting and len(waiting) + len(leaves) < parts:
            subtree = waiting.popleft()
            depth = subtree.depth + 1
            for cone in self.cones(subtree, depth):
                is_leaf = len(cone.decisions) <= depth
                (leaves if is_leaf else waiting).append(Subtree(cone.point, min(depth, len(cone.decisions))))
        return [*leaves, *waiting]

    def cones(self, subtree: Subtree, deepest: int = MOST_DECISIONS) -> Iterator[Cone]:
        """A cone for each way to make the first `deepest` decisions, while the solver holds just those.

        At the last decision, the solver is asked for costs that go none of the ways that were taken there.
        When it has none, the search goes one decision back. So the cones cover all of the subtree's costs.
        """
        solver, cone = self.solver, self._follow(subtree.point)
        with solver.supposing(*cone.decisions[: subtree.depth]):
            floor = len(solver.stack)
            taken: list[list[int]] = []  # For each decision below the subtree's root, the ways taken so far.
            while True:
                for decision in cone.decisions[subtree.depth + len(taken) : deepest]:
                    solver.push(decision)
                    taken.append([decision])
                yield cone
                point = None
                while point is None:
                    if not taken:
                        return
                    ways = taken.pop()
                    solver.pop_to(floor + len(taken))
                    point = solver.point(*(-way for way in ways))
                depth, last, cone = subtree.depth + len(taken), cone, self._follow(point)
                if len(cone.decisions) <= depth or cone.decisions[:depth] != last.decisions[:depth]:
                    raise Undecided(
                        f"{NOT_REPEATABLE}: the same answers led to new questions.\n{KEEP_NOTHING}"
                    )
                solver.push(cone.decisions[depth])
                taken.append([*ways, cone.decisions[depth]])

    def _follow(self, point: Point) -> Cone:
        trace = Trace(self.solver, point)
        bundles = self._caller.on_unknowns(self.costs, self.costs_at(point), trace)
        # Z3's points are small and full of ties, so a limit that only plain costs meet would not show there.
        for far in [_STRETCH * (x + 1) for x in point], [_STRETCH * x for x in point], point:
            if all(self.solver.holds(number, far) for number in (self.solver.stack[0], *trace.decisions)):
                break
        self._caller.require_alike(self.costs_at(far), bundles, trace)
        return Cone(point, list(trace.decisions), bundles)


def _easy_or_hard(costs: list[list[Linear]], ratios: Interval, easy: Linear, hard: Linear) -> Formula:
    """Each cost is one of two, whose ratio lies in the interval."""
    parts: list[Formula] = [easy > 0, easy < hard]
    parts.append(easy * ratios.low <= hard if ratios.includes_low else easy * ratios.low < hard)
    if ratios.high is not None:
        parts.append(hard <= easy * ratios.high if ratios.includes_high else hard < easy * ratios.high)
    return All(parts, (All(easy <= c, c <= hard, Any(c <= easy, hard <= c)) for row in costs for c in row))
