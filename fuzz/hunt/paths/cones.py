"""The tree of a target's paths at one size. The costs that take one path form its *cone*."""

from collections import deque
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from fuzz.harness.findings import Matrix
from fuzz.hunt.paths.calls import KEEP_NOTHING, NOT_REPEATABLE, Caller
from fuzz.hunt.paths.solver import Point, StackSolver
from fuzz.hunt.paths.unknowns import MOST_DECISIONS, Run
from fuzz.hunt.question import Question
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

    def __init__(self, question: Question, caller: Caller, n: int, m: int) -> None:
        self._caller, self._n, self._m, self._caveats = caller, n, m, set[str]()
        costs, numbers = [[Linear({i * m + e: 1}) for e in range(m)] for i in range(n)], count(n * m)
        spare = (Linear({number: 1}) for number in numbers)
        if question.domain:
            in_range = question.domain.formula(costs, spare)
        else:
            assert isinstance(question.costs, Interval)
            in_range = _easy_or_hard(costs, question.costs, next(spare), next(spare))
        self.solver = StackSolver(next(numbers))
        self.solver.push(self.solver.table.add(in_range))

    @property
    def caveats(self) -> set[str]:
        """What the cones so far take for granted."""
        whole = "the costs are whole numbers, since they are compared with a fixed amount"
        return self._caveats | ({whole} if self.solver.whole else set())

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
                depth, last = subtree.depth + len(taken), cone
                cone = self._follow(point)
                if len(cone.decisions) <= depth or cone.decisions[:depth] != last.decisions[:depth]:
                    raise Undecided(
                        f"{NOT_REPEATABLE}: the same answers led to new questions.\n{KEEP_NOTHING}"
                    )
                solver.push(cone.decisions[depth])
                taken.append([*ways, cone.decisions[depth]])

    def _follow(self, point: Point) -> Cone:
        run = Run(self.solver, point)
        bundles = self._caller.on_unknowns(costs_at(point, self._n, self._m), run)
        self._caveats |= run.caveats
        # Z3's points are small and full of ties, so a limit that only plain costs meet would not show there.
        for far in [_STRETCH * (x + 1) for x in point], [_STRETCH * x for x in point]:
            if all(self.solver.holds(number, far) for number in (self.solver.stack[0], *run.decisions)):
                self._caller.require(bundles, costs_at(far, self._n, self._m))
                break
        return Cone(point, list(run.decisions), bundles)


def costs_at(point: Point, n: int, m: int) -> Matrix:
    return [point[i * m : (i + 1) * m] for i in range(n)]


def _easy_or_hard(costs: list[list[Linear]], ratios: Interval, easy: Linear, hard: Linear) -> Formula:
    """Each cost is one of two, whose ratio lies in the interval."""
    parts: list[Formula] = [easy > 0, easy < hard]
    parts.append(easy * ratios.low <= hard if ratios.includes_low else easy * ratios.low < hard)
    if ratios.high is not None:
        parts.append(hard <= easy * ratios.high if ratios.includes_high else hard < easy * ratios.high)
    return All(parts, (All(easy <= c, c <= hard, Any(c <= easy, hard <= c)) for row in costs for c in row))
