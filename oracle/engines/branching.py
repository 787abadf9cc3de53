"""The engine that writes proofs: it splits into cases until the simplex method refutes each.

It keeps only the steps that a contradiction really needed, and leaves out a case split whose supposition
turns out not to matter.
"""

import math
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import cache
from itertools import cycle, islice
from typing import Any, NamedTuple

from oracle.engines.model import Model
from oracle.engines.relaxation import Guess
from oracle.engines.simplex import Multipliers, Vertex
from oracle.engines.symmetry import twins
from oracle.errors import TooLarge
from oracle.kernel.problems import Counts
from oracle.kernel.proofs import FALSE, TRUE, Atom, Count, Table

MAX_VARIABLES = 200
MAX_CASES = 200_000
_FEW_VARIABLES = 12  # Up to here the exact method is quick, and its sums are the easier to read.
_DEAR = 0.4  # A chore is dear if it costs an agent this much of an equal share of all the chores.

Point = Vertex | Guess

Step = tuple[Any, ...]
"""A step of a proof, as in `oracle.kernel.proofs`, with formulas by their numbers in a table."""


class Argument(NamedTuple):
    """Steps that, given the formulas `needs`, make the formulas `gives` known."""

    steps: list[Step]
    needs: set[int]
    gives: Iterable[int] = ()


class Branching:
    """A search for solutions. Once `solutions` is exhausted, `steps` refutes the roots in `premises`."""

    def __init__(self, model: Model) -> None:
        if (variables := len(model.problem.upper)) > MAX_VARIABLES:
            raise TooLarge(f"a proof would have {variables:,} variables; the limit is {MAX_VARIABLES}")
        self.model, self.nodes = model, model.table.nodes
        self.steps: list[Step] = []
        self.premises: set[int] = set()
        self.known: dict[int, None] = {TRUE: None}
        self.atoms: dict[int, Atom] = {}  # The known inequalities.
        self.choices: dict[int, Count] = {}  # The known formulas that need only some of their parts.
        self.cases = 0
        self.most_cases: float = MAX_CASES
        self.activity = Counter[int]()  # How much each choice has helped lately.
        problem = model.problem
        totals = [sum(map(int.__mul__, row, problem.supply)) or 1 for row in problem.costs]
        shares = [
            cost * problem.n / total for row, total in zip(problem.costs, totals, strict=True) for cost in row
        ]
        self._shares = list(islice(cycle(shares), model.variables))  # A witness repeats the variables.
        self._is_guided = model.table.whole and model.variables > _FEW_VARIABLES

    def solutions(self) -> Iterator[Counts]:
        """The model's solutions: whole numbers, or fractions if its table is not whole."""
        origin = (Guess if self._is_guided else Vertex).origin(self.model.variables)
        try:
            self.steps, self.premises, _ = yield from self._refuted(TRUE, origin)
        except RecursionError:
            raise TooLarge("a proof would nest too many cases") from None

    def _refuted(self, supposed: int, point: Point) -> Generator[Counts, None, Argument]:
        """Go through the solutions in which `supposed` holds, and return the proof that none is left."""
        self.cases += 1
        if self.cases > self.most_cases:
            raise TooLarge(f"a proof would have more than {MAX_CASES:,} cases, which is the limit")
        size, trail = len(self.known), list[Argument]()
        end = self._learn(Argument([], {supposed}, [supposed]), trail)
        while (end := end or self._propagate(trail)) is None:
            self.model.deadline.check()
            found, split = self._relaxed(point)
            if isinstance(found, dict):
                end = Argument([("sum", *(x for pair in found.items() for x in pair))], set(found))
            elif split is None:
                assert isinstance(found, Vertex)
                whole, atoms = self.model.table.whole, self.atoms.values()
                solution: Any = list(map(int, found.values)) if whole else found.solution(atoms)
                yield from self.model.offer(solution)
            else:
                if isinstance(found, type(point)):  # After an exact step, floating point takes over again.
                    point = found
                case = yield from self._refuted(split, point)
                if split not in case.needs:
                    end = case
                    break
                steps = [("suppose", split), *case.steps, ("close",)]
                end = self._learn(Argument(steps, case.needs - {split}, [-split]), trail)
        self._forget(size)
        return self._trimmed(trail, end)

    def _relaxed(self, start: Point) -> tuple[Point | Multipliers, int | None]:
        """A point that meets the known inequalities, with its split, or else their refutation.

        Only the exact method can find that a point is a solution, which has no split.
        """
        if isinstance(start, Guess):
            guess = start.solve(self.atoms)
            if isinstance(guess, dict):
                return guess, None
            if guess and (split := self._split(guess)):
                return guess, split
            start = Vertex.origin(self.model.variables)
        found = start.solve(self.atoms, self.model.deadline)
        return found, None if isinstance(found, dict) else self._split(found)

    def _forget(self, size: int) -> None:
        while len(self.known) > size:
            formula, _ = self.known.popitem()
            self.atoms.pop(formula, None)
            self.choices.pop(formula, None)

    def _learn(self, argument: Argument, trail: list[Argument]) -> Argument | None:
        """Take what the argument gives as known. Return the contradiction, if that makes one."""
        new = [formula for formula in argument.gives if formula not in self.known]
        trail.append(Argument(argument.steps, argument.needs, new))
        self.known.update(dict.fromkeys(new))
        for formula in new:
            if -formula in self.known:
                return Argument([], {formula, -formula})
            if isinstance(node := self.nodes[formula], Atom):
                self.atoms[formula] = node
            elif node.least != len(node.parts):
                self.choices[formula] = node
            elif end := self._learn(Argument([], {formula}, node.parts), trail):
                return end
        return None

    def _propagate(self, trail: list[Argument]) -> Argument | None:
        size = 0
        while size != (size := len(self.known)):
            for root in self.model.roots:
                if root not in self.known and (end := self._learn(Argument([], {root}, [root]), trail)):
                    return end
            for formula, node in self._open_choices():
                possible = [part for part in node.parts if -part not in self.known]
                if len(possible) <= node.least:
                    needs = {formula, *(-part for part in node.parts if -part in self.known)}
                    gives = possible if len(possible) == node.least else [FALSE]
                    if end := self._learn(Argument([("use", formula)], needs, gives), trail):
                        return end
        return None

    def _open_choices(self) -> list[tuple[int, Count]]:
        """The known formulas that need more of their parts than are known."""
        is_known = self.known.__contains__
        return [(f, node) for f, node in self.choices.items() if sum(map(is_known, node.parts)) < node.least]

    def _split(self, point: Point) -> int | None:
        """A formula to suppose that the point fails, or None if the point is a solution.

        Choices in the formulas come before counts, but a large proof starts with the dear chores.
        """
        values: Sequence[Any] = point.values if self.model.table.whole else []
        variable = max((v for v, x in enumerate(values) if x % 1), key=self._shares.__getitem__, default=None)
        is_urgent = variable is not None and isinstance(point, Guess) and self._shares[variable] >= _DEAR
        if not is_urgent and (part := self._failed_part(point)):
            return part
        if variable is None:
            return None
        split = self.model.table.atom({variable: 1}, -math.floor(values[variable]))
        return None if split in self.known or -split in self.known else split

    def _failed_part(self, point: Point) -> int | None:
        """A part of a choice that the point fails: of the one with the fewest, or else the most helpful."""

        @cache
        def holds(formula: int) -> bool:
            if isinstance(node := self.nodes[formula], Atom):
                return point.meets(formula, node)
            if node.least in (1, len(node.parts)):
                return (any if node.least == 1 else all)(map(holds, node.parts))
            return sum(map(holds, node.parts)) >= node.least

        options = []
        for formula, node in self._open_choices():
            if not holds(formula):
                unknown = (part for part in node.parts if part not in self.known and -part not in self.known)
                if parts := [part for part in unknown if not holds(part)]:
                    options.append((-len(parts), self.activity[formula], min(parts, key=self._weight)))
        return max(options, key=lambda option: option[:2])[2] if options else None

    def _weight(self, formula: int) -> tuple[bool, int]:
        """Short inequalities are supposed first, because their negations say the most."""
        node = self.nodes[formula]
        return (False, len(node.terms)) if isinstance(node, Atom) else (True, len(node.parts))

    def _trimmed(self, trail: list[Argument], end: Argument) -> Argument:
        needs, kept = set(end.needs), [end.steps]
        for argument in reversed(trail):
            if not needs.isdisjoint(argument.gives):
                needs.difference_update(argument.gives)
                needs |= argument.needs
                kept.append(argument.steps)
                if argument.steps and argument.steps[0][0] == "use":
                    self.activity[argument.steps[0][1]] += self.cases
        return Argument([step for steps in reversed(kept) for step in steps], needs)


class Lookahead(Branching):
    """Chooses each split by trying out several, to the end, until `effort` cases have been spent.

    `cut_off` is given each solution that a trial meets, and must rule it out.
    """

    def __init__(self, model: Model, cut_off: Callable[[Counts], None], effort: int) -> None:
        super().__init__(model)
        self._cut_off, self._effort, self._trying, self._is_guided = cut_off, effort, False, False
        problem, width = model.problem, len(model.problem.kinds)
        groups = [*([agent] for agent in range(problem.n)), *(g for g in twins(problem) if len(g) > 1)]
        self._sums = [[i * width + kind for i in group] for group in groups for kind in range(width)]
        self._sums += [[i * width + kind for i in group for kind in range(width)] for group in groups]

    def _split(self, point: Point) -> int | None:
        if (split := super()._split(point)) is None or self._trying or self.cases > self._effort:
            return split
        options, values = [split], list[Any](point.values)
        for variables in self._sums:
            total = sum(values[v] for v in variables)
            for most in range(math.ceil(total) - 1, math.floor(total) + 1):
                options.append(self.model.table.atom(dict.fromkeys(variables, 1), -most))
        best, self._trying = math.inf, True
        for option in dict.fromkeys(options):
            if option not in self.known and -option not in self.known:
                first = self._trial(option, point, best)
                second = self._trial(-option, point, best - first) if first < best else math.inf
                if first + second < best:
                    best, split = first + second, option if first <= second else -option
        self._trying = False
        return split

    def _trial(self, supposed: int, point: Point, to_beat: float) -> float:
        """The length of the refutation of one case, or infinity if it is given up or needs no supposition."""
        size, self.most_cases = len(self.known), self.cases + min(to_beat / 4, 500)
        search = self._refuted(supposed, point)
        try:
            while True:
                self._cut_off(next(search))
        except StopIteration as end:
            return length(end.value.steps) if supposed in end.value.needs else math.inf
        except TooLarge:
            return math.inf
        finally:
            self._forget(size)
            self.most_cases = math.inf


def length(steps: Iterable[Sequence[Any]]) -> int:
    """Roughly how much there is to read: each sum, each of its terms, and each other step."""
    return sum(4 + len(step) // 2 if step[0] == "sum" else 1 for step in steps)


def written(table: Table, steps: Iterable[Step], earlier: Iterable[list[Any]] = ()) -> dict[str, Any]:
    """The steps as a certificate holds them. The formulas that they name are listed after any `earlier`."""
    names: dict[int, int] = {}
    formulas = list(earlier)

    def name(formula: int) -> int:
        if formula not in names:
            if isinstance(node := table.nodes[formula], Atom):
                formulas.append(["<" if node.strict else "<=", node.constant, *sum(node.terms, ())])
            else:
                formulas.append(["of", node.least, *map(name, node.parts)])
            names[formula], names[-formula] = len(formulas), -len(formulas)
        return names[formula]

    listed = [list(renamed(step, name)) for step in steps]
    return {"formulas": formulas, "steps": listed}


def renamed(step: Sequence[Any], name: Callable[[int], int]) -> Step:
    """The step with another number for each formula."""
    rule, *numbers = step
    return rule, *(x if rule == "sum" and place % 2 else name(x) for place, x in enumerate(numbers))
